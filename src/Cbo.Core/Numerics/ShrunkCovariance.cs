namespace Cbo.Numerics;

/// <summary>
/// With few samples for its size, a sample covariance matrix takes some combinations of the variables to be exact. This one keeps
/// the factor that all variables have in common (Ledoit and Wolf 2003), and of the correlations beyond that, only as much as
/// stands out from chance (Schäfer and Strimmer 2005).
/// </summary>
internal static class ShrunkCovariance
{
    // A variance from few samples may be far too low by chance, so each gets this many samples' worth of the median added.
    private const double PriorSamples = 3;

    // Where one factor explains all the noise, a model would take its own misfit for that factor. So at least this share of
    // the factor's variance, beyond a shift of all variables alike, counts as independent too.
    private const double LeastIndependent = 0.01;

    /// <summary>Writes the covariance matrix of the variables' means, row by row.</summary>
    /// <param name="deviations">For each variable, its samples less their mean. There are at least three.</param>
    public static void OfMeans(double[][] deviations, Span<double> covariance)
    {
        var (size, samples) = (deviations.Length, deviations[0].Length);
        var common = Enumerable.Range(0, samples).Select(sample => deviations.Average(row => row[sample])).ToArray();
        var commonSquares = Vectors.Dot(common, common);
        var loadings = Array.ConvertAll(deviations, row => commonSquares > 0 ? Vectors.Dot(row, common) / commonSquares : 0);
        var rests = deviations.Select((row, i) => row.Plus(-loadings[i], common)).ToArray();
        var products = Array.ConvertAll(rests, first => Array.ConvertAll(rests, second => Vectors.Dot(first, second)));

        var (chance, seen) = (0.0, 0.0);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < i; j++)
            {
                var square = products[i][j] / products[i][i] * (products[i][j] / products[j][j]);
                if (double.IsFinite(square))
                    (chance, seen) = (chance + ((1 - square) * (1 - square) / (samples - 2)), seen + square);
            }
        }

        var independent = Math.Clamp((double)size * size / samples / samples, LeastIndependent, 1) * commonSquares;
        var kept = seen > chance ? 1 - (chance / seen) : 0;
        var prior = products.Select((row, i) => row[i]).Order().ElementAt(size / 2) * PriorSamples / samples;
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                var rest = i == j
                    ? products[i][i] + prior + (independent * (loadings[i] - 1) * (loadings[i] - 1))
                    : kept * products[i][j];
                var shared = loadings[i] * loadings[j] * commonSquares / (samples - 1);
                covariance[(i * size) + j] = (shared + (rest / (samples - 2))) / samples;
            }
        }
    }
}
