using System.Runtime.InteropServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Paper;

/// <param name="Step">How many steps the swarms have taken.</param>
/// <param name="Swarms">Each player's particles.</param>
/// <param name="Consensus">The points that those particles agree on.</param>
internal sealed record Snapshot(long Step, double[][] Swarms, double[] Consensus);

/// <summary>Looks inside a small run in which each player chooses one number.</summary>
internal static class Snapshots
{
    public static IEnumerable<Snapshot> Of(PaperMethod method, IReadOnlyCollection<long> steps)
    {
        if (method.PartCount != method.Game.Variables.Count || method.Layout.IsSliced)
            throw new ArgumentException("Each player must have one variable and one slice.", nameof(method));

        var coordinator = method.CreateCoordinator();
        var players = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToList();
        while (coordinator.Solution is null)
        {
            var round = (PaperRound)method.Open(coordinator.Broadcast);
            var swarms = round.Phase == PaperPhase.Step && steps.Contains(round.Step) ? players.ConvertAll(ParticlesOf) : null;
            coordinator.Accept(players.ConvertAll(player => player.Play(round, CancellationToken.None)), CancellationToken.None);
            if (swarms is not null)
                yield return new(round.Step, [.. swarms], ((PaperRound)method.Open(coordinator.Broadcast)).Consensus.ToArray());
        }

        double[] ParticlesOf(IRoundPart player)
        {
            using var saved = new MemoryStream();
            player.Save(saved);
            return MemoryMarshal.Cast<byte, double>(saved.ToArray())[..(int)method.Settings.Particles].ToArray();
        }
    }

    /// <summary>A player's cost at each of these moves, while the others keep to the profile.</summary>
    public static double[] Costs(GameModel game, double[] profile, int player, double[] moves)
    {
        var problem = game.At(profile).ProblemOf(player);
        var (points, costs) = (new Block[Points.BlocksFor(moves.Length)], new Block[Points.BlocksFor(moves.Length)]);
        moves.CopyTo(Points.Flat(points));
        problem.Evaluate(points, costs);
        return [.. Points.Flat(costs).ToArray().Take(moves.Length).Select(cost => cost + problem.CostOffset)];
    }
}
