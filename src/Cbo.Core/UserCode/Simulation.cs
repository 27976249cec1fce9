using Cbo.Model;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>Fills in an objective for each player who names the <see cref="Simulation"/>, in the order of the players.</summary>
/// <remarks>It is called from several threads at once, and must give the same numbers for the same profile.</remarks>
public delegate void SimulationFunction(Profile profile, Span<double> objectives);

/// <summary>A <see cref="SimulationFunction"/> with random numbers. The players care for the mean over all samples.</summary>
/// <param name="sample">The seed of all its random numbers, which is never negative.</param>
public delegate void NoisySimulationFunction(Profile profile, int sample, Span<double> objectives);

/// <summary>Code of which one run gives the objectives of all the players who maximize or minimize it.</summary>
public sealed class Simulation
{
    public Simulation(SimulationFunction function)
    {
        ArgumentNullException.ThrowIfNull(function);
        Function = (profile, _, objectives) => function(profile, objectives);
    }

    public Simulation(NoisySimulationFunction function)
    {
        ArgumentNullException.ThrowIfNull(function);
        (Function, IsNoisy) = (function, true);
    }

    internal NoisySimulationFunction Function { get; }

    internal bool IsNoisy { get; }
}

/// <summary>Calls a <see cref="Simulation"/>, and explains its failures.</summary>
internal sealed class CodedSimulator(GameModel game, int[] players, Simulation simulation)
    : Simulator(players, simulation.IsNoisy)
{
    public override void Run(ReadOnlySpan<Evaluation> evaluations, Span<double> objectives, CancellationToken cancellation)
    {
        var (player, width) = (game.Players[Players[0]], Players.Length);
        objectives.Fill(double.NaN);
        for (var index = 0; index < evaluations.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (profile, sample) = evaluations[index];
            var batch = new Batch(profile, player, profile.AsSpan(player.Offset), stride: 1, count: 1);
            try
            {
                simulation.Function(new Profile(batch, move: 0), sample, objectives.Slice(index * width, width));
            }
            catch (Exception error) when (BatchCaller.IsUsers(error, cancellation))
            {
                var what = width == 1 ? $"The objective of {player.Name}" : "The simulation";
                var where = $"at {game.Describe(profile)}{(IsNoisy ? $", with the sample {sample}" : "")}";
                throw BatchCaller.Failure(what, where, error);
            }
        }
    }
}
