using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Paper;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Node.Reproduce;

/// <summary>Figure 1. It is one run of a few milliseconds, so it needs no sweep.</summary>
internal sealed class SwarmsInMotion : IPaperFigure
{
    private const int CurvePoints = 700;

    private static readonly long[] Steps = [0, 10, 70, 499];

    private static readonly GameSource Source = new("rastrigin", null)
    {
        Overrides = new Dictionary<string, string> { ["shift"] = "[-2, 2, -1, 3]", ["spread"] = "10" },
    };

    private static readonly SolverSettings Settings =
        Experiment.Algorithm1 with { Particles = 40, Dt = 1e-4, Sigma = 0.1, Lambda = 500.005, Alpha = 1e5, Steps = 500 };

    public string Title => "Figure 1: the swarms in motion";

    public IReadOnlyList<Experiment> Experiments => [];

    public IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed)
    {
        var game = GameLoader.Compile(Source);
        var known = game.Variables.Select(variable => variable.Equilibrium!.Value).ToArray();
        var shots = Snapshots.Of(new PaperMethod(game, Settings with { Seed = seed }), Steps).ToList();
        var panels = shots.SelectMany(shot => known.Select((_, player) => PanelOf(game, known, shot, player)));
        yield return new(
            "figure1",
            new("Four swarms over their cost curves", known.Length, [.. panels]) { PanelSize = (310, 235) },
            "Each row is a moment, and each column a player. The blue curve is the player's cost against the others' consensus "
            + "points, and the dots on it are its 40 particles. The black curve is its cost against the equilibrium. The blue "
            + "star is the consensus point, and the red star the equilibrium. The view closes in with the swarms.")
        {
            Measurements = [.. shots.Select(shot => (Invariant($"V at step {shot.Step}"), VarianceOf(shot, known).Short()))],
            Data = new("figure1.csv", stream => WriteParticles(stream, shots, known)),
        };
    }

    private static double VarianceOf(Snapshot shot, double[] known) =>
        known.Select((best, player) => shot.Swarms[player].Average(x => (x - best) * (x - best))).Sum();

    private static Panel PanelOf(GameModel game, double[] known, Snapshot shot, int player)
    {
        var reach = Math.Max(1.1, 1.05 * shot.Swarms.Index().Max(swarm => swarm.Item.Max(x => Math.Abs(x - known[swarm.Index]))));
        var (from, to) = (known[player] - reach, known[player] + reach);
        var moves = Enumerable.Range(0, CurvePoints).Select(i => double.Lerp(from, to, i / (CurvePoints - 1.0))).ToArray();
        IEnumerable<(double X, double Cost)> Along(double[] profile, params double[] points) =>
            points.Zip(Snapshots.Costs(game, profile, player, points));

        var top = Along(known, moves).Max(point => point.Cost);
        return new Panel(
                Invariant($"Player {player + 1}, step {shot.Step}"),
                new("strategy") { Range = (from, to) },
                new("cost") { Range = (-0.11 * top, 1.08 * top) })
            .Line(Along(shot.Consensus, moves), new(Colours.Series[4]) { Weight = 2.4 })
            .Line(Along(known, moves), new(Colours.Text) { Weight = 0.8 })
            .Marks(Along(shot.Consensus, shot.Swarms[player]), new(Colours.Blue.Faded(0.8)) { Weight = 1.4 })
            .Marks(Along(known, known[player]), new(Colours.Alarm) { Weight = 2.2 }, Mark.Star)
            .Marks(Along(shot.Consensus, shot.Consensus[player]), new(Colours.Blue) { Weight = 1.2 }, Mark.Star);
    }

    private static void WriteParticles(Stream stream, List<Snapshot> shots, double[] known)
    {
        using var csv = new CsvWriter(stream);
        csv.Header("step", "player", "particle", "position", "consensus", "equilibrium");
        foreach (var shot in shots)
        {
            foreach (var (player, swarm) in shot.Swarms.Index())
            {
                foreach (var (particle, position) in swarm.Index())
                {
                    csv.Number(shot.Step).Number(player + 1).Number(particle + 1).Number(position)
                        .Number(shot.Consensus[player]).Number(known[player]).EndRow();
                }
            }
        }
    }
}
