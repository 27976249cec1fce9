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
    private const int Corners = 2, FurtherStarts = 4;

    private const int SurveyedMoves = 10, SurveyedMovesIfLarge = 3;

    private const int MostSweeps = 10, MostDiscreteSweeps = 200;

    // Costs closer than this share are equal but for the error of a solve.
    private const double SameCost = 1e-9;

    private readonly NoiseKey _key = NoisePurpose.Replies.Key(settings.Seed).With(-1);
    private Usage _used;
    private LaterPlay? _afterReference;
    private Effort _usefulAtReference;
    private Effort? _effort;

    /// <summary>What a solve does beyond one search from the reference.</summary>
    [Flags]
    private enum Effort
    {
        None = 0,
        FurtherStarts = 1,
        TieBreaks = 2,
        Full = FurtherStarts | TieBreaks,

        /// <summary>Replies from the lowest corner come first: prices settle from there, and undercut from above.</summary>
        FromBelow = 4,
    }

    public Usage Used => _used;

    /// <summary>The play after the reference's own first stage.</summary>
    public LaterPlay AfterReference =>
        _afterReference ??= Solve(reference, Effort.Full, out _usefulAtReference, keepsStart: true);

    public static bool IsClearlyBelow(double cost, double other) => other - cost > SameCost * (Math.Abs(cost) + Math.Abs(other));

    public LaterPlay After(double[] early) => early.SequenceEqual(layout.EarlyPartOf(reference))
        ? AfterReference
        : Solve(layout.With(AfterReference.Profile, early), _effort ??= Survey(), out _);

    private Effort Survey()
    {
        var (first, effort) = (AfterReference, _usefulAtReference);
        var firstStages = layout.EarlyVariables.Aggregate(1.0, (count, k) => count * layout.Domains[k].Count);
        if (layout.IsSmall && firstStages <= FewFirstStages)
            return Effort.Full;

        var random = new RandomSequence(_key.With(-1));
        for (var move = 0; move < (layout.IsSmall ? SurveyedMoves : SurveyedMovesIfLarge); move++)
        {
            Solve(layout.With(first.Profile, layout.EarlyPartOf(StartOf(move, random))), Effort.Full, out var useful);
            effort |= useful;
        }

        return effort;
    }

    /// <summary>The lowest corner of the search ranges, the highest, and then random profiles.</summary>
    private double[] StartOf(int turn, RandomSequence random) => turn < Corners ? Corner(turn) : layout.Draw(random);

    private double[] Corner(int turn) =>
        Array.ConvertAll(layout.Domains, domain => domain.Clamp(turn == 0 ? domain.From : domain.To));

    /// <param name="useful">The efforts that found the first equilibrium, or one that matters to the early movers.</param>
    /// <param name="keepsStart">Whether the start, if it is an equilibrium, is to be preferred to others as good.</param>
    private LaterPlay Solve(double[] start, Effort effort, out Effort useful, bool keepsStart = false)
    {
        var game = layout.LaterGameAfter(start);
        var scan = new ProfileScan(game) { Strictness = BestReplyDynamics.Strictness };
        useful = Effort.None;
        if (scan.Profiles <= MostScanned)
        {
            List<double[]> all = [.. scan.Equilibria(0, scan.Lines, cancellation)];
            _used.Add(scan.Evaluations, scan.Evaluations);
            return all.Count > 0 ? Choose(all, keepsStart ? start : null) : Settle(game, start, attempt: 0, plainSweeps: 0);
        }

        List<double[]> found = [];
        var (first, isFromBelow) = FindFirst(game, start, effort);
        Add(found, first);
        useful |= isFromBelow ? Effort.FromBelow : Effort.None;
        if (keepsStart)
            Add(found, Settle(game, start, attempt: 0, plainSweeps: 1));
        if (effort.HasFlag(Effort.FurtherStarts) && Matters(found, () => AddFromFurtherStarts(game, start, found)))
            useful |= Effort.FurtherStarts;
        if (effort.HasFlag(Effort.TieBreaks) && found.Count > 0 && Matters(found, () => AddByBreakingTies(game, found)))
            useful |= Effort.TieBreaks;
        return found.Count > 0 ? Choose(found, keepsStart ? start : null) : first;
    }

    private (LaterPlay Play, bool IsFromBelow) FindFirst(HeldGame game, double[] start, Effort effort)
    {
        var below = effort.HasFlag(Effort.FromBelow) ? FromBelow() : null;
        if (below is { Ending: Ending.Settled })
            return (below, true);
        var near = Settle(game, start, attempt: 0, plainSweeps: below is null ? 0 : MostSweeps);
        if (near.Ending != Ending.Unsettled)
            return (near, false);
        below ??= FromBelow();
        return below.Ending == Ending.NoReply ? (near, false) : (below, below.Ending == Ending.Settled);

        LaterPlay FromBelow() => Settle(game, layout.With(Corner(0), layout.EarlyPartOf(start)), attempt: 0, MostSweeps);
    }

    /// <summary>Whether a search adds the first equilibrium, or one in which the early movers fare differently.</summary>
    private bool Matters(List<double[]> found, Action search)
    {
        var before = found.Count;
        search();
        if (before == 0 || found.Count == before)
            return found.Count > before;
        var usual = layout.EarlyCostOf(found[0], cancellation);
        return found.Skip(before).Select(profile => layout.EarlyCostOf(profile, cancellation))
            .Any(cost => IsClearlyBelow(cost, usual) || IsClearlyBelow(usual, cost));
    }

    private void AddFromFurtherStarts(HeldGame game, double[] start, List<double[]> found)
    {
        var (random, early) = (new RandomSequence(_key), layout.EarlyPartOf(start));
        for (var turn = 0; turn < (layout.IsSmall ? FurtherStarts : Corners); turn++)
        {
            // Newton steps are drawn to unstable equilibria too, and replies in turn to those in corners, so both get turns.
            Add(found, Settle(game, layout.With(StartOf(turn, random), early), turn, plainSweeps: turn == Corners ? 0 : 1));
        }
    }

    /// <summary>Each later mover in turn takes the one among its best replies that the early movers like best.</summary>
    private void AddByBreakingTies(HeldGame game, List<double[]> found)
    {
        var best = BestOf(found);
        foreach (var player in layout.LaterPlayers)
        {
            var dynamics = DynamicsOf(game, attempt: 0);
            var favoured = new TieBreak(layout, best, player, cancellation).Find(dynamics, _key.With(player));
            _used.Add(dynamics.Used.Evaluations, dynamics.Used.Work);
            if (favoured is not null && Add(found, Settle(game, favoured, attempt: 0, plainSweeps: 1)))
                best = BestOf(found);
        }
    }

    private bool Add(List<double[]> found, LaterPlay play)
    {
        var isNew = play.Ending == Ending.Settled && !found.Exists(known => IsSame(known, play.Profile));
        if (isNew)
            found.Add(play.Profile);
        return isNew;
    }

    private bool IsSame(double[] first, double[] second) => Equilibria.AreSame(layout.Domains, first, second);

    private LaterPlay Choose(List<double[]> found, double[]? preferred) =>
        new(BestOf(preferred is null ? found : [.. found.OrderBy(profile => !IsSame(profile, preferred))]), Ending.Settled)
        {
            IsOneOfSeveral = found.Count > 1,
        };

    /// <summary>The first of those that are best for the early movers.</summary>
    private double[] BestOf(List<double[]> found) => found.Count == 1 ? found[0] : found
        .Select(profile => (Profile: profile, Cost: layout.EarlyCostOf(profile, cancellation)))
        .Aggregate((best, next) => IsClearlyBelow(next.Cost, best.Cost) || double.IsNaN(best.Cost) ? next : best).Profile;

    private LaterPlay Settle(HeldGame game, double[] start, int attempt, int plainSweeps)
    {
        var (dynamics, profile) = (DynamicsOf(game, attempt), start.ToArray());
        var ending = dynamics.Run(profile, plainSweeps);
        _used.Add(dynamics.Used.Evaluations, dynamics.Used.Work);
        return new LaterPlay(profile, ending) { Trail = ending == Ending.Unsettled ? dynamics.Trail : [] };
    }

    private BestReplyDynamics DynamicsOf(HeldGame game, int attempt) =>
        new(game, settings, attempt, _key.With(attempt), cancellation)
        {
            Replies = new(Passes: 1, Samples: layout.IsSmall ? 64 : 32, Basins: layout.IsSmall ? 1 : 0, WideRestarts: 0),
            MostSweeps = game.Variables.All(each => each.Set is not null || each.Min == each.Max)
                ? MostDiscreteSweeps
                : MostSweeps,
            Binds = constraint => !layout.IsEarlyConstraint(constraint),
        };
}
