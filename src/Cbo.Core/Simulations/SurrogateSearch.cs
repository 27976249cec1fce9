using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// The surrogate method's main loop. An attempt picks a start, takes local steps from there, and has the result checked. The
/// loop yields the experiments that it needs, and goes on when they have their results.
/// </summary>
/// <param name="given">A profile to check, in place of solving.</param>
internal sealed class SurrogateSearch(SimulatedGame game, double[]? given)
{
    private const int MostAttempts = 24, MostNoisyAttempts = 4, MostInfeasibleAttempts = 2;

    // As shares of the ranges: the first radii of local steps, from a model's guess and from moves that are known to be good.
    private const double WideRadius = 0.04, NarrowRadius = 0.01, NoisyRadius = 0.12;

    // Percentages of the budget, for the global models in the first attempt and in later ones, and for each check.
    private const int FirstModels = 40, LaterModels = 10, Checking = 20;

    // With noise, an attempt is cheap, so that one takes under a quarter of the budget and precision gets over half.
    private const int FirstNoisyModels = 10, LaterNoisyModels = 5, Searching = 8, Screening = 5;
    private const int LeastFinishing = 25, LastCheck = 16;

    private readonly Verifier _verifier = new(game.Model, game.Domains, game.Settings);
    private readonly List<double[]> _betterMoves = [];
    private GlobalSurrogate? _global;
    private TrustRegion? _region;
    private EstimatedCheck? _latest;
    private int _failures;

    /// <summary>Where an attempt starts. After a failure that lowered no regret, they take turns in this order.</summary>
    private enum Origin
    {
        Models,
        AllMoves,
        OneMove,
        Elsewhere,
    }

    public EvaluationLog Log { get; } = new(game);

    /// <summary>Whether it only checks a given profile.</summary>
    public bool IsVerification => given is not null;

    public int Attempts { get; private set; }

    /// <summary>The finished check with the best result.</summary>
    public EstimatedCheck? Best { get; private set; }

    /// <summary>Where the search is.</summary>
    public double[] Profile => given ?? _region?.Centre ?? _global?.Profile ?? game.Start;

    /// <summary>With less, nothing is tried.</summary>
    public int LeastBudget => game.Simulators.Count + EstimatedCheck.LeastAllowance(game) + (IsVerification ? 0 : 2 * LeastStep);

    /// <summary>Whether more attempts would be of little use, whatever the budget.</summary>
    public bool HasGivenUp => Attempts >= (Best?.Result.Violation > 0 ? MostInfeasibleAttempts : MostAttempts);

    private int LeastStep => game.IsNoisy ? NoisySteps.StepSize(game) * game.LeastSamples : QuadraticSteps.LeastStep(game);

    public IEnumerable<Experiment[]> Run() => Stages().SelectMany(stage => stage);

    /// <summary>Each stage has run to its end before the code after it runs.</summary>
    private IEnumerable<IEnumerable<Experiment[]>> Stages() =>
        game.Budget < LeastBudget ? [TryOut(Profile, evaluatesAll: true)]
        : given is not null ? Verify(given)
        : game.IsNoisy ? SolveWithNoise()
        : Solve();

    private IEnumerable<IEnumerable<Experiment[]>> Verify(double[] profile)
    {
        yield return TryOut(profile);
        _region = new TrustRegion(Log, profile, game.IsNoisy ? NoisyRadius : 0);
        yield return Check(Math.Max(Log.Left, CheckAllowance(0)), isFinal: true);
    }

    private IEnumerable<IEnumerable<Experiment[]>> Solve()
    {
        var reserve = CheckAllowance(Checking);
        yield return TryOut(Designs.Fill(game.Domains, [], 1, Log.Random)[0]);
        do
        {
            yield return Start(Attempts == 0 ? FirstModels : LaterModels, reserve);
            yield return new QuadraticSteps(Log, _region!).Run(floor: reserve);

            // A check that fails ends early. One that passes takes all but what one more attempt would need.
            yield return Check(Math.Max(Math.Min(Log.Left, reserve * 3 / 2), Log.Left - (reserve * 3 / 2)), isFinal: false);
        }
        while (!Best!.IsClear && !HasGivenUp && Log.Left >= reserve + LeastStep);
    }

    /// <summary>Cheap attempts find the right region, and then most of the budget goes on precision and a last check.</summary>
    private IEnumerable<IEnumerable<Experiment[]>> SolveWithNoise()
    {
        var (screening, reserve) = (CheckAllowance(Screening), CheckAllowance(LastCheck));
        NoisySteps steps;
        yield return TryOut(Designs.Fill(game.Domains, [], 1, Log.Random)[0]);
        do
        {
            yield return Start(Attempts == 0 ? FirstNoisyModels : LaterNoisyModels, reserve);
            steps = new NoisySteps(Log, _region!);
            yield return steps.Search(Math.Min(Math.Max(Percent(Searching), 3 * LeastStep), Log.Left - reserve - LeastStep));
            if (Log.Left - screening - reserve < Percent(LeastFinishing))
                break;
            yield return Check(screening, isFinal: false);
        }
        while (!_latest!.Passes && !HasGivenUp && Attempts < MostNoisyAttempts);

        yield return steps.Finish(Log.Left - reserve);
        yield return Check(Log.Left, isFinal: true);
    }

    private int Percent(int percent) => (int)((long)game.Budget * percent / 100);

    /// <summary>Every check gets this much, or the last attempts could pass for want of evidence.</summary>
    private int CheckAllowance(int percent) => Math.Max(EstimatedCheck.LeastAllowance(game), Percent(percent));

    /// <summary>Asks twice for one profile, which shows undeclared noise before the budget is spent on it.</summary>
    /// <param name="evaluatesAll">Whether noisy simulators are asked as well, for one sample.</param>
    private IEnumerable<Experiment[]> TryOut(double[] profile, bool evaluatesAll = false)
    {
        foreach (var (index, simulator) in game.Simulators.Index())
            Log.Ask(index, evaluatesAll || !simulator.IsNoisy ? [profile] : []);
        Log.AskAgain(profile);
        yield return Log.Flush();
        Log.DemandRepeatable(profile);
    }

    /// <param name="percent">Of the budget, for the global models.</param>
    /// <param name="reserve">The evaluations that are kept for the check.</param>
    private IEnumerable<Experiment[]> Start(int percent, int reserve)
    {
        var (wide, narrow) = game.IsNoisy ? (NoisyRadius, NoisyRadius / 2) : (WideRadius, NarrowRadius);
        var allowance = Math.Min(Percent(percent), Log.Left - reserve - (2 * LeastStep));
        var origin = _latest is null ? Origin.Models : _latest == Best ? Origin.AllMoves : (Origin)(_failures++ % 4);
        Attempts++;
        if (origin == Origin.Models && GlobalSurrogate.IsOfUse(game, allowance))
        {
            (_global, _region) = (_global ?? new GlobalSurrogate(Log, _verifier), null);
            foreach (var experiments in _global.Run(allowance))
                yield return experiments;
            _region = new TrustRegion(Log, _global.Profile, wide);
            yield break;
        }

        _region = _latest is null ? new TrustRegion(Log, game.Start, 2 * wide)
            : origin == Origin.Elsewhere || _latest.Result.Violation > 0
                ? new TrustRegion(Log, Designs.Fill(game.Domains, _betterMoves, 1, Log.Random)[0], 2 * wide)
            : new TrustRegion(Log, _latest.BestMoves(all: origin != Origin.OneMove), narrow);
    }

    private IEnumerable<Experiment[]> Check(int allowance, bool isFinal)
    {
        var check = new EstimatedCheck(Log, _verifier, _region!, allowance);
        foreach (var experiments in check.Run([.. _betterMoves.TakeLast(2)], isThorough: isFinal))
            yield return experiments;

        _betterMoves.Add(check.BestMoves(all: true));
        _latest = check;
        if (isFinal || Best is null || check.IsClear || check.Rank.CompareTo(Best.Rank) < 0)
            Best = check;
    }
}
