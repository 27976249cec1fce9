using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// The surrogate method's main loop. An attempt picks a start, takes local steps from there, and has the result checked. The
/// loop yields the experiments that it needs, and goes on when they have their results.
/// </summary>
internal sealed class SurrogateSearch(SimulatedGame game, double[]? given)
{
    private const int MostAttempts = 24, MostNoisyAttempts = 4;

    // As shares of the ranges: the first radii of local steps, from a model's guess and from moves that are known to be good.
    private const double WideRadius = 0.04, NarrowRadius = 0.01, NoisyRadius = 0.12;

    private readonly Verifier _verifier = new(game.Model, game.Domains, game.Settings);
    private readonly List<double[]> _betterMoves = [];
    private GlobalSurrogate? _global;
    private TrustRegion? _region;
    private EstimatedCheck? _latest;
    private int _failures;

    public EvaluationLog Log { get; } = new(game);

    public int Attempts { get; private set; }

    /// <summary>The finished check with the best result.</summary>
    public EstimatedCheck? Best { get; private set; }

    /// <summary>Where the search is.</summary>
    public double[] Profile => given ?? _region?.Centre ?? _global?.Profile ?? game.Start;

    /// <summary>With less, nothing is tried.</summary>
    public int LeastBudget => game.Simulators.Count + EstimatedCheck.LeastAllowance(game) + (given is null ? 2 * LeastStep : 0);

    /// <summary>Whether it was for want of evaluations, and not of new ideas, that the search ended.</summary>
    public bool HasRunOut => Attempts < MostAttempts;

    private int LeastStep => game.IsNoisy ? NoisySteps.StepSize(game) * game.LeastSamples : QuadraticSteps.LeastStep(game);

    public IEnumerable<Experiment[]> Run()
    {
        // A repeat shows undeclared noise before the budget is spent on it.
        var first = given ?? Designs.Fill(game.Domains, [], 1, Log.Random)[0];
        var isAffordable = game.Budget >= LeastBudget;
        for (var simulator = 0; simulator < game.Simulators.Count; simulator++)
            Log.Ask(simulator, !isAffordable ? [Profile] : game.Simulators[simulator].IsNoisy ? [] : [first]);
        Log.AskAgain(isAffordable ? first : Profile);
        yield return Log.Flush();
        Log.DemandRepeatable(isAffordable ? first : Profile);

        var rest = !isAffordable ? [] : given is not null ? Verify(given) : game.IsNoisy ? SolveWithNoise() : Solve();
        foreach (var experiments in rest)
            yield return experiments;
    }

    private int Percent(int percent) => (int)((long)game.Budget * percent / 100);

    /// <summary>Every check gets this much, or the last attempts could pass for want of evidence.</summary>
    private int CheckAllowance(int percent) => Math.Max(EstimatedCheck.LeastAllowance(game), Percent(percent));

    private IEnumerable<Experiment[]> Verify(double[] profile)
    {
        _region = new TrustRegion(Log, profile, game.IsNoisy ? NoisyRadius : 0);
        return Check(Math.Max(Log.Left, CheckAllowance(0)), isFinal: true);
    }

    private IEnumerable<Experiment[]> Solve()
    {
        var reserve = CheckAllowance(20);
        do
        {
            foreach (var experiments in Start(Math.Min(Percent(Attempts == 0 ? 40 : 10), Log.Left - reserve - (2 * LeastStep))))
                yield return experiments;
            foreach (var experiments in new QuadraticSteps(Log, _region!).Run(floor: reserve))
                yield return experiments;
            foreach (var experiments in Check(Math.Max(reserve, Math.Min(Log.Left, Percent(30))), isFinal: false))
                yield return experiments;
        }
        while (!Best!.IsClear && Attempts < MostAttempts && Log.Left >= reserve + LeastStep);
    }

    /// <summary>Cheap attempts find the right region, and then most of the budget goes on precision and a last check.</summary>
    private IEnumerable<Experiment[]> SolveWithNoise()
    {
        var (screening, reserve) = (CheckAllowance(5), CheckAllowance(18));
        do
        {
            foreach (var experiments in Start(Math.Min(Percent(Attempts == 0 ? 10 : 5), Log.Left - reserve - (2 * LeastStep))))
                yield return experiments;
            var steps = Math.Min(Math.Max(Percent(8), 3 * LeastStep), Log.Left - reserve - LeastStep);
            foreach (var experiments in new NoisySteps(Log, _region!).Search(steps))
                yield return experiments;
            if (Log.Left - screening - reserve < Percent(25))
                break;
            foreach (var experiments in Check(screening, isFinal: false))
                yield return experiments;
        }
        while (!_latest!.Passes && Attempts < MostNoisyAttempts);

        foreach (var experiments in new NoisySteps(Log, _region!).Finish(Log.Left - reserve).Concat(FinalCheck()))
            yield return experiments;

        IEnumerable<Experiment[]> FinalCheck()
        {
            foreach (var experiments in Check(Log.Left, isFinal: true))
                yield return experiments;
        }
    }

    /// <summary>
    /// Follows the players' better moves for as long as that lowers the regret. Otherwise it takes turns between the global
    /// models, the move of one player, and a profile far from all that have been tried.
    /// </summary>
    private IEnumerable<Experiment[]> Start(int allowance)
    {
        var (wide, narrow) = game.IsNoisy ? (NoisyRadius, NoisyRadius / 2) : (WideRadius, NarrowRadius);
        var turn = _latest is null ? 0 : _latest == Best ? -1 : _failures++ % 4;
        var isModelled = game.Free.Length <= GlobalSurrogate.MostVariables
            && allowance >= 2 * (game.Free.Length + 2) * game.Simulators.Count * game.LeastSamples;
        if (turn == 0 && isModelled)
        {
            (_global, _region) = (_global ?? new GlobalSurrogate(Log, _verifier), null);
            foreach (var experiments in _global.Run(allowance))
                yield return experiments;
            _region = new TrustRegion(Log, _global.Profile, wide);
        }
        else if (_latest is null)
        {
            _region = new TrustRegion(Log, game.Start, 2 * wide);
        }
        else if (turn == 3 || _latest.Result.Violation > 0)
        {
            _region = new TrustRegion(Log, Designs.Fill(game.Domains, _betterMoves, 1, Log.Random)[0], 2 * wide);
        }
        else
        {
            _region = new TrustRegion(Log, _latest.BestMoves(all: turn != 2), narrow);
        }

        Attempts++;
    }

    private IEnumerable<Experiment[]> Check(int allowance, bool isFinal)
    {
        var check = new EstimatedCheck(Log, _verifier, _region!.Centre, _region.Radii, allowance) { ShadowPrices = _region.ShadowPrices };
        foreach (var experiments in check.Run([.. _betterMoves.TakeLast(2)], isThorough: isFinal))
            yield return experiments;

        _betterMoves.Add(check.BestMoves(all: true));
        _latest = check;
        if (isFinal || Best is null || check.IsClear || check.Rank.CompareTo(Best.Rank) < 0)
            Best = check;
    }
}
