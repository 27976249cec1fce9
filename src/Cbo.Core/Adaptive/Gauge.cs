namespace Cbo.Adaptive;

/// <summary>
/// The natural sizes of a game near one profile, measured at the start of each attempt. Every constant of the method
/// is a pure number times one of these, which is why none needs tuning.
/// </summary>
/// <param name="Units">A typical step of each variable, and then of each shared constraint's price.</param>
/// <param name="Stakes">What such a step changes each player's cost by.</param>
/// <param name="Stiffness">How far each shared constraint's price should rise for each unit of excess.</param>
internal sealed record Gauge(double[] Units, double[] Stakes, double[] Stiffness)
{
    public static Gauge None { get; } = new([], [], []);

    public static Gauge From(double[] variableUnits, IReadOnlyList<double[]> reports)
    {
        var sharedCount = reports[0].Length - SurveyRound.Scalars;
        var (stiffness, priceUnits) = (new double[sharedCount], new double[sharedCount]);
        for (var c = 0; c < sharedCount; c++)
        {
            // A price of 1 changes a player's share of the excess by about sway^2 / bend. The stiffness undoes the average.
            var (response, sway, involved) = (0.0, 0.0, 0);
            foreach (var report in reports.Where(report => report[SurveyRound.Scalars + c] > 0))
            {
                var own = report[SurveyRound.Scalars + c];
                (response, sway, involved) = (response + (own * own / report[SurveyRound.Bend]), sway + own, involved + 1);
            }

            (stiffness[c], priceUnits[c]) = double.IsNormal(response) ? (involved / response, sway / response) : (1, 1);
        }

        return new Gauge([.. variableUnits, .. priceUnits], [.. reports.Select(report => report[SurveyRound.Stake])], stiffness);
    }

    public Gauge Sync(Archive archive) => new(archive.Numbers(Units), archive.Numbers(Stakes), archive.Numbers(Stiffness));
}
