using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// Finds the region of an equilibrium. It solves the game on Gaussian processes over the whole ranges, and then evaluates
/// that solution and each player's most promising move from it (Al-Dujaili, Hemberg and O'Reilly 2018).
/// </summary>
internal sealed class GlobalSurrogate(EvaluationLog log, Verifier verifier)
{
    // In more variables, no affordable number of profiles shows the shape of a function.
    private const int MostVariables = 12;

    private const int MostObservations = 120, MostSteps = 5;

    // A move is promising by its model's mean less this many standard deviations.
    private const double Optimism = 2;

    // As a share of the ranges: the local steps get on faster from here.
    private const double Near = 0.02;

    private readonly SimulatedGame _game = log.Game;

    /// <summary>The latest solution.</summary>
    public double[] Profile { get; private set; } = log.Game.Start;

    /// <summary>Whether so many evaluations give more profiles than a plane would need.</summary>
    public static bool IsOfUse(SimulatedGame game, int allowance) =>
        game.Free.Length <= MostVariables && allowance >= 2 * (game.Free.Length + 2) * game.Simulators.Count * game.LeastSamples;

    /// <param name="allowance">How many evaluations it may use. Over half go to profiles that fill the ranges.</param>
    public IEnumerable<Experiment[]> Run(int allowance)
    {
        var (floor, perStep) = (log.Left - allowance, _game.Simulators.Count + _game.Players.Length);
        var count = Math.Min(4 + (10 * _game.Free.Length), allowance * 11 / 20 / _game.Simulators.Count / _game.LeastSamples);
        var samples = Math.Max(_game.LeastSamples, allowance / ((count * _game.Simulators.Count) + (MostSteps * perStep)));
        var known = log.Of(_game.Players[0]).Select(each => each.Profile).TakeLast(MostObservations * 4);
        log.AskAll(Designs.Fill(_game.Domains, known, count, log.Random), samples);
        yield return log.Flush();

        for (var step = 0; ; step++)
        {
            var (ranges, before) = (_game.RangesAround(Profile), Profile);
            var models = new GaussianProcess?[_game.Model.Players.Count];
            foreach (var player in _game.Players)
            {
                var seen = Designs.Thin([.. log.Of(player).Reverse()], first: 1, MostObservations, ranges.Widths());
                models[player] = GaussianProcess.Of(seen, ranges.Widths(), ModelPurpose.Shape, log.Cancellation);
                if (models[player] is null)
                    yield break;
            }

            var surrogate = new SurrogateGame(_game.Model, models, ranges, Profile);
            Profile = surrogate.Solve(log.Random.NextKey(), log.Cancellation).Profile();
            var cost = _game.IsNoisy ? samples * perStep : perStep;
            var hasSettled = step > 1 && Designs.Distance(before, Profile, ranges.Widths()) < Near;
            if (hasSettled || step == MostSteps || log.Left - cost < floor)
                yield break;

            var round = verifier.Open(Profile, attempt: 0, searches: false);
            foreach (var (index, simulator) in _game.Simulators.Index())
            {
                var moves = simulator.Players.SelectMany(player =>
                    new ModelReplies(log, round, player, ranges).On(models[player]!.LowerBound(Profile, Optimism)).Take(1));
                log.Ask(index, [Profile, .. moves.Select(move => move.Profile)], samples);
            }

            yield return log.Flush();
        }
    }
}
