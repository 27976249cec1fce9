using Cbo.BestReplies;
using static System.FormattableString;

namespace Cbo.Stages;

/// <summary>How many first stages a check tried, and after how many of them the later game was not plain.</summary>
/// <param name="SeveralAtAnswer">Above zero if the later game has several equilibria after the first stage under check.</param>
internal readonly record struct StageTally(double Tried, double Unsettled, double NoReply, double Several, double SeveralAtAnswer)
{
    public const int Length = 5;

    public static StageTally operator +(StageTally a, StageTally b) =>
        From([.. a.ToNumbers().Zip(b.ToNumbers(), (x, y) => x + y)]);

    public static StageTally Of(LaterPlay play) => new(
        Tried: 1, play.Ending == Ending.Unsettled ? 1 : 0, play.Ending == Ending.NoReply ? 1 : 0, play.IsOneOfSeveral ? 1 : 0, 0);

    public static StageTally From(ReadOnlySpan<double> numbers) =>
        new(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]);

    public double[] ToNumbers() => [Tried, Unsettled, NoReply, Several, SeveralAtAnswer];

    public IEnumerable<string> Notes()
    {
        if (Several > 0)
        {
            yield return $"The later game has several equilibria after {Share(Several)}, "
                + $"{(SeveralAtAnswer > 0 ? "the answer's among them" : "but not after the answer's")}. "
                + "Of those found, cbo took the one that is best for the earlier movers together.";
        }

        if (Unsettled > 0)
        {
            yield return $"No equilibrium of the later game was found after {Share(Unsettled)}. There, each earlier mover was "
                + "taken to expect the worst of the profiles among which the later movers' best replies kept moving.";
        }

        if (NoReply > 0)
        {
            yield return $"The later game has no equilibrium after {Share(NoReply)}, because a later mover has no feasible move "
                + "or no best one. Those were taken to be closed to the earlier movers.";
        }
    }

    private string Share(double count) => Invariant($"{count} of the {Tried} first-stage moves that the check tried");
}
