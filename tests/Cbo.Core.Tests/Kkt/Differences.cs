using Cbo.Kkt;
using Cbo.Model;
using Cbo.Tests.Games;

namespace Cbo.Tests.Kkt;

/// <summary>Holds a game's exact derivatives against central differences.</summary>
internal static class Differences
{
    private const double Step = 1e-6, Accuracy = 1e-6;

    public static KktSystem Conditions(this GameModel game) => KktSystem.For(game, Domain.AllOf(game))!;

    /// <summary>Unknowns between 0.2 and 0.9, where every function is defined.</summary>
    public static double[] RandomPoint(this KktSystem system, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, system.Unknowns).Select(_ => 0.2 + (0.7 * random.NextDouble()))];
    }

    public static double[] Reports(this KktSystem system, KktTrial trial)
    {
        var (reports, tapeValues) = (new double[system.ReportLength], system.TapeValuesAt(trial.Point));
        for (var member = 0; member < system.Members; member++)
        {
            var own = system.ReportStartOf(member)..system.ReportStartOf(member + 1);
            system.Linearize(member, trial, tapeValues, reports.AsSpan(own));
        }

        return reports;
    }

    /// <summary>The diagonal is one that makes no pivot vanish.</summary>
    public static KktTrial TrialAt(double[] point) => new(point, [.. point.Select(_ => 10 * Math.PI)], Convexifies: false);

    /// <summary>For games with no epigraphs. The Lagrangian's values come from the lane programs.</summary>
    public static void AssertGradients(KktSystem system, double[] point)
    {
        var (game, profile, conditions) = (system.Game.Model, system.ProfileOf(point), ValuesAt(system, point));
        for (var player = 0; player < system.Members; player++)
        {
            var (problem, move) = (game.At(profile).ProblemOf(player), game.MoveOf(player, profile));
            var multipliers = new double[system.ConditionsOf(player).Rows];
            system.CopyMultipliers(player, point, multipliers);
            for (var k = 0; k < move.Length; k++)
                AssertSlopes([conditions[system.FirstUnknownOf(player) + k]], Lagrangian, move, k);

            double[] Lagrangian(double[] at) =>
                [problem.MoveCost(at) + multipliers.Select((price, row) => price * problem.Excesses(at)[row]).Sum()];
        }
    }

    /// <summary>The joint Jacobian holds the Hessians, the rows' slopes, the couplings and the tape's tangents.</summary>
    public static void AssertJacobian(KktSystem system, double[] point)
    {
        var columns = new NewtonSystem(system).Columns(TrialAt(point), system.Reports(TrialAt(point)), default);
        foreach (var (unknown, column) in columns.Chunk(system.Unknowns).Index())
            AssertSlopes(column, at => ValuesAt(system, at), point, unknown);
    }

    private static double[] ValuesAt(KktSystem system, double[] point)
    {
        var values = new double[system.Unknowns];
        system.CopyConditions(system.Reports(TrialAt(point)), values);
        return values;
    }

    private static void AssertSlopes(double[] slopes, Func<double[], double[]> function, double[] point, int by)
    {
        var (above, below) = (function(Shifted(Step)), function(Shifted(-Step)));
        foreach (var (row, slope) in slopes.Index())
        {
            var difference = (above[row] - below[row]) / (2 * Step);
            Assert.True(
                Math.Abs(slope - difference) <= Accuracy * (1 + Math.Abs(difference)),
                $"The slope of {row} by {by} is {slope}, and its difference is {difference}.");
        }

        double[] Shifted(double step) => [.. point.Select((value, k) => k == by ? value + step : value)];
    }
}
