using Cbo.Adaptive;
using Cbo.BestReplies;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Stages;

/// <summary>What follows one profile of the first stage.</summary>
/// <param name="Profile">Of both stages. It is an equilibrium of the later game if that has settled.</param>
internal sealed record LaterPlay(double[] Profile, Ending Ending)
{
    /// <summary>Whether other equilibria were found too, none of which is better for the early movers.</summary>
    public bool IsOneOfSeveral { get; init; }

    /// <summary>If the later game has not settled, the profiles among which its replies were moving.</summary>
    public IReadOnlyCollection<double[]> Trail { get; init; } = [];
}

/// <summary>
/// Solves the second stage after any first. The answer depends on the first stage, the reference and the seed, and never on what
/// was asked before. Looking for several equilibria costs many times more than finding one, so in a game that is not small and
/// finite it is done only if a survey of a few first stages has shown that it matters. For one thread.
/// </summary>
/// <param name="reference">A profile whose later variables are the first start of each search.</param>
internal sealed class LaterGame(StageLayout layout, SolverSettings settings, double[] reference, CancellationToken cancellation)
{
    // Profiles of a finite later game that are all tried after each move, and of a first stage that needs no survey.
    private const int MostScanned = 1 << 12, FewFirstStages = 256;

    // The two corners of the search ranges, and random profiles.
    private const int FurtherStarts = 4;

    // A later game with more variables than this is large, and gets lighter searches and a shorter survey.
    private const int SmallGame = 16, SurveyedMoves = 10, SurveyedMovesIfLarge = 3;

    private const int MostSweeps = 10, MostDiscreteSweeps = 200;

    // Costs closer than this share are equal but for the error of a solve.
    private const double SameCost = 1e-9;

    // The scan's players are stricter than the check of the answer, as those who reply in turn are.
    private const double Strictness = 1e-2;

    private readonly NoiseKey _key = NoisePurpose.Replies.Key(settings.Seed).With(-1);
    private readonly bool _isSmall = layout.Domains.Length - layout.EarlyVariables.Length <= SmallGame;
    private Usage _used;
    private (Effort Effort, LaterPlay Reference)? _survey;

    [Flags]
    private enum Effort
    {
        None = 0,
        FurtherStarts = 1,
        TieBreaks = 2,
        Full = FurtherStarts | TieBreaks,
    }

    public Usage Used => _used;

    /// <summary>The play after the reference's own first stage.</summary>
    public LaterPlay AfterReference => (_survey ??= Survey()).Reference;

    public static bool IsClearlyBelow(double cost, double other) => other - cost > SameCost * (Math.Abs(cost) + Math.Abs(other));

    public LaterPlay After(double[] early)
    {
        var (effort, first) = _survey ??= Survey();
        return early.SequenceEqual(layout.EarlyPartOf(reference)) ? first : Solve(layout.With(first.Profile, early), effort, out _);
    }

    private (Effort, LaterPlay) Survey()
    {
        var first = Solve(reference, Effort.Full, out var effort, keepsStart: true);
        if (layout.EarlyVariables.Aggregate(1.0, (count, k) => count * layout.Domains[k].Count) <= FewFirstStages && _isSmall)
            return (Effort.Full, first);

        var random = new RandomSequence(_key.With(-1));
        for (var move = 0; move < (_isSmall ? SurveyedMoves : SurveyedMovesIfLarge) && effort != Effort.Full; move++)
        {
            Solve(layout.With(first.Profile, layout.EarlyPartOf(StartOf(move, random))), Effort.Full, out var useful);
            effort |= useful;
        }

        return (effort, first);
    }

    /// <summary>The lowest corner of the search ranges, the highest, and then random profiles.</summary>
    private double[] StartOf(int turn, RandomSequence random) =>
        turn < 2 ? Array.ConvertAll(layout.Domains, domain => domain.Clamp(turn == 0 ? domain.From : domain.To)) : layout.Draw(random);

    /// <param name="useful">The efforts that found an equilibrium which the first search had not.</param>
    /// <param name="keepsStart">Whether the start, if it is an equilibrium, is to be preferred to others as good.</param>
    private LaterPlay Solve(double[] start, Effort effort, out Effort useful, bool keepsStart = false)
    {
        var game = layout.LaterGameAfter(start);
        var scan = new ProfileScan(game) { Strictness = Strictness };
        var isScanned = scan.Profiles <= MostScanned;
        List<double[]> found = isScanned ? [.. scan.Equilibria(0, scan.Lines, cancellation)] : [];
        _used.Add(scan.Evaluations, scan.Evaluations);
        useful = Effort.None;

        var first = found.Count > 0 ? null : Settle(game, start, attempt: 0, staysIfSettled: false);
        if (first is { Ending: Ending.Settled })
            found.Add(first.Profile);
        if (!isScanned)
        {
            if (keepsStart)
                Add(found, Settle(game, start, attempt: 0, staysIfSettled: true));
            if (effort.HasFlag(Effort.FurtherStarts) && AddFromFurtherStarts(game, start, found))
                useful |= Effort.FurtherStarts;
            if (effort.HasFlag(Effort.TieBreaks) && found.Count > 0 && AddByBreakingTies(game, found))
                useful |= Effort.TieBreaks;
        }

        if (keepsStart)
            found = [.. found.OrderBy(profile => !Equilibria.AreSame(layout.Domains, profile, start))];
        return found.Count == 0 ? first! : new LaterPlay(BestOf(found), Ending.Settled) { IsOneOfSeveral = found.Count > 1 };
    }

    private bool AddFromFurtherStarts(HeldGame game, double[] start, List<double[]> found)
    {
        var (random, early, before) = (new RandomSequence(_key), layout.EarlyPartOf(start), found.Count);
        for (var turn = 0; turn < FurtherStarts; turn++)
        {
            // Newton steps are drawn to unstable equilibria too, and replies in turn to those in corners, so both get turns.
            Add(found, Settle(game, layout.With(StartOf(turn, random), early), attempt: turn, staysIfSettled: turn != 2));
        }

        return found.Count > before;
    }

    /// <summary>Each later mover in turn takes the one among its best replies that the early movers like best.</summary>
    private bool AddByBreakingTies(HeldGame game, List<double[]> found)
    {
        var (best, before) = (BestOf(found), found.Count);
        foreach (var player in layout.LaterPlayers)
        {
            var dynamics = DynamicsOf(game, attempt: 0);
            var favoured = TieBreak.Find(layout, dynamics, best, player, _key.With(player), cancellation);
            _used.Add(dynamics.Used.Evaluations, dynamics.Used.Work);
            if (favoured is not null && Add(found, Settle(game, favoured, attempt: 0, staysIfSettled: true)))
                best = BestOf(found);
        }

        return found.Count > before;
    }

    private bool Add(List<double[]> found, LaterPlay play)
    {
        var isNew = play.Ending == Ending.Settled && !found.Exists(known => Equilibria.AreSame(layout.Domains, known, play.Profile));
        if (isNew)
            found.Add(play.Profile);
        return isNew;
    }

    /// <summary>The first of those that are best for the early movers.</summary>
    private double[] BestOf(List<double[]> found) => found.Count == 1 ? found[0] : found
        .Select(profile => (Profile: profile, Cost: layout.EarlyCostOf(profile, cancellation)))
        .Aggregate((best, next) => IsClearlyBelow(next.Cost, best.Cost) || double.IsNaN(best.Cost) ? next : best).Profile;

    private LaterPlay Settle(HeldGame game, double[] start, int attempt, bool staysIfSettled)
    {
        var (dynamics, profile) = (DynamicsOf(game, attempt), start.ToArray());
        var ending = dynamics.Run(profile, staysIfSettled);
        _used.Add(dynamics.Used.Evaluations, dynamics.Used.Work);
        return new LaterPlay(profile, ending) { Trail = ending == Ending.Unsettled ? dynamics.Trail : [] };
    }

    private BestReplyDynamics DynamicsOf(HeldGame game, int attempt) => new(game, settings, attempt, _key.With(attempt), cancellation)
    {
        Replies = _isSmall ? new(Passes: 1, Samples: 64, Basins: 1, WideRestarts: 0) : new(Passes: 1, Samples: 32, Basins: 0, WideRestarts: 0),
        MostSweeps = game.Variables.All(variable => variable.Set is not null || variable.Min == variable.Max) ? MostDiscreteSweeps : MostSweeps,
        Binds = constraint => !layout.IsEarlyConstraint(constraint),
    };
}
