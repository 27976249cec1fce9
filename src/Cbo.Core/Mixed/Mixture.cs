using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Mixed;

/// <summary>One player's moves, each with a probability. Those that have any are its atoms.</summary>
internal sealed record Mixture(double[] Probabilities, double[][] Moves)
{
    public static IEqualityComparer<double[]> SameMove { get; } = EqualityComparer<double[]>.Create(
        (left, right) => left.AsSpan().SequenceEqual(right), move => move.Aggregate(0, HashCode.Combine));

    public static IComparer<double[]> MoveOrder { get; } =
        Comparer<double[]>.Create((left, right) => left.AsSpan().SequenceCompareTo(right));

    public int Count => Moves.Length;

    public IEnumerable<(double Probability, double[] Move)> Entries => Probabilities.Zip(Moves);

    /// <summary>The most likely move.</summary>
    public double[] Mode => Entries.MaxBy(entry => entry.Probability).Move;

    /// <summary>Taken about the mode, so that a variable which is the same in all atoms keeps its value exactly.</summary>
    public double[] Mean
    {
        get
        {
            var (mode, shift) = (Mode, new double[Moves[0].Length]);
            foreach (var (probability, move) in Entries)
                Vectors.AddTo(shift, probability, move.Plus(-1, mode));
            return mode.Plus(1, shift);
        }
    }

    /// <summary>The atoms alone, in ascending order.</summary>
    public Mixture Support => Of(Entries.Where(entry => entry.Probability > 0).OrderBy(entry => entry.Move, MoveOrder));

    public static Mixture Pure(double[] move) => new([1], [move]);

    /// <summary>Scales the weights to sum to 1. A move that comes twice keeps its first place, and gets both weights.</summary>
    public static Mixture Of(IEnumerable<(double Weight, double[] Move)> entries)
    {
        var moves = entries.GroupBy(entry => entry.Move, entry => entry.Weight, SameMove).ToArray();
        var total = moves.Sum(same => same.Sum());
        return new([.. moves.Select(same => same.Sum() / total)], [.. moves.Select(same => same.Key)]);
    }

    public static Mixture Uniform(IEnumerable<double[]> moves) => Of(moves.Distinct(SameMove).Select(move => (1.0, move)));

    public static Mixture From(double[] numbers)
    {
        var rows = numbers[1..].Chunk(1 + (int)numbers[0]).ToArray();
        return new([.. rows.Select(row => row[0])], [.. rows.Select(row => row[1..])]);
    }

    /// <summary>
    /// Every combination of the players' moves with its probability, the last player's changing fastest. The array is reused.
    /// </summary>
    /// <param name="without">A player who stays at its first move.</param>
    public static IEnumerable<(double Probability, double[] Profile)> Profiles(
        GameModel game, Mixture[] mixtures, int without = -1)
    {
        double[] profile = [.. mixtures.SelectMany(mixture => mixture.Moves[0])];
        int[] mixers = [.. Enumerable.Range(0, mixtures.Length).Where(player => player != without && mixtures[player].Count > 1)];
        var count = mixers.Aggregate(1L, (product, player) => product * mixtures[player].Count);
        for (var number = 0L; number < count; number++)
        {
            var (probability, rest) = (1.0, number);
            for (var place = mixers.Length - 1; place >= 0; place--)
            {
                var mixture = mixtures[mixers[place]];
                (rest, var move) = Math.DivRem(rest, mixture.Count);
                mixture.Moves[move].CopyTo(profile, game.Players[mixers[place]].Offset);
                probability *= mixture.Probabilities[move];
            }

            yield return (probability, profile);
        }
    }

    public double[] ToNumbers() => [Moves[0].Length, .. Entries.SelectMany(entry => entry.Move.Prepend(entry.Probability))];
}
