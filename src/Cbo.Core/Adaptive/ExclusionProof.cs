using Cbo.Formulas.Graphs;
using Cbo.Proofs;
using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>
/// The coordinator's half of a proof that a game has no equilibrium beyond those that were found, if any. It cuts the space of
/// profiles into boxes, and has the players rule them out (after Kirst, Schwarze and Stein, "A branch-and-bound algorithm for
/// nonconvex Nash equilibrium problems"). A box that is left in the end is where a missed equilibrium would be.
/// </summary>
internal sealed class ExclusionProof(JointGame game, SolverSettings settings, SolutionPool pool)
{
    // The default takes a fraction of the time of the attempts that came before it.
    private const int Boxes = 4000, FactorToProve = 100;

    // The newest boxes go first, so that the open ones number at most this many for each level of cuts.
    private const int BoxesPerRound = 512;

    // As a share of a variable's scale. An equilibrium that intervals can't isolate would otherwise take the whole budget.
    private const double ShortestSide = 1e-9;

    // Beyond this many boxes that are too small to cut, the proof has failed, and has shown enough places to look.
    private const int MostTooSmall = 2000;

    // Equilibria are often round numbers, and one that lay on a cut would keep the boxes on both sides open.
    private const double CutShare = 0.49;

    // An open end is cut at this multiple of the distance so far, until that is beyond any search.
    private const double Growth = 4, LastCut = 1e30;

    // Starts that led to no new equilibrium, and how far apart they must be as a share of the variables' scales.
    private const int MostFruitlessStarts = 6;
    private const double StartsApart = 1e-2;

    private readonly List<ProfileBox> _open =
    [
        new([.. game.Domains.Select(each => new Interval(each.Min, each.Max))], [.. game.Domains.Select(each => each.Middle)]),
    ];

    private readonly List<ProfileBox> _tooSmall = [];
    private readonly List<double[]> _starts = [];

    // For each equilibrium of the pool: a box around it that holds no continuum, or null.
    private readonly List<Interval[]?> _isolating = [];
    private int _examined;
    private int _knownAtFirst = pool.Equilibria.Count;

    public bool IsRunning => _open.Count > 0 && _examined < Budget && _tooSmall.Count < MostTooSmall;

    /// <summary>Whether every equilibrium is proved to be one of the pool's.</summary>
    public bool IsProved => AreAllIsolated && _open.Concat(_tooSmall).All(IsSettled);

    public bool AreAllIsolated => Isolating.All(box => box is not null);

    public RoundRequest Request => new ExclusionRequest([.. _open[^Batch..].SelectMany(box => box.ToNumbers())]);

    private int Budget => settings.Prove ? FactorToProve * Boxes : Boxes;

    private int Batch => Math.Min(_open.Count, Math.Min(BoxesPerRound, Budget - _examined));

    private List<Interval[]?> Isolating
    {
        get
        {
            while (_isolating.Count < pool.Equilibria.Count)
                _isolating.Add(Isolation.Around(game, pool.Equilibria[_isolating.Count].Check.Profile));
            return _isolating;
        }
    }

    /// <summary>Takes each part's report on <see cref="Request"/>, and gives the number of boxes that were examined.</summary>
    public int Advance(IReadOnlyList<double[]> reports)
    {
        var batch = Batch;
        _examined += batch;
        _open.RemoveRange(_open.Count - batch, batch);
        var left = reports.SelectMany(report => ProfileBox.AllIn(report, game.Domains.Length));
        foreach (var box in left.Where(box => !IsSettled(box)))
        {
            if (SideToCut(box.Sides) is { } k)
                _open.AddRange(Halves(box.Sides[k], k).Select(half => box.With(k, half)));
            else
                _tooSmall.Add(box);
        }

        return batch;
    }

    /// <summary>
    /// The centre of the smallest box that is left, away from all known equilibria and earlier starts. It is within the searches'
    /// horizon, or a check would have no further out to look.
    /// </summary>
    public double[]? TakeStart()
    {
        if (_starts.Count - (pool.Equilibria.Count - _knownAtFirst) >= MostFruitlessStarts)
            return null;

        // A start that was an equilibrium keeps no others away than the equilibrium does.
        var fruitless = _starts.FindAll(each => !pool.Has(each));
        var start = _tooSmall.Concat(_open).Where(box => !IsSettled(box))
            .OrderBy(box => box.Sides.Select(Length).Max()).Select(box => game.CentreOf(box.Sides))
            .Where(IsWithinHorizon)
            .FirstOrDefault(centre => !pool.Has(centre) && !fruitless.Exists(each => IsNear(centre, each)));
        if (start is not null)
            _starts.Add(start);
        return start;
    }

    public void Sync(Archive archive)
    {
        archive.Value(ref _examined);
        archive.Value(ref _knownAtFirst);
        archive.Items(_open, saved => ProfileBox.From(archive.Numbers(saved?.ToNumbers())));
        archive.Items(_tooSmall, saved => ProfileBox.From(archive.Numbers(saved?.ToNumbers())));
        archive.Items(_starts, archive.Numbers);
    }

    private bool IsWithinHorizon(double[] profile) =>
        !profile.Where((value, k) => game.Domains[k].Within(JointSpace.Horizon).Clamp(value) != value).Any();

    private bool IsNear(double[] profile, double[] point) =>
        !profile.Where((value, k) => Math.Abs(value - point[k]) > StartsApart * game.ScaleOf(k, value)).Any();

    private bool IsSettled(ProfileBox box) => Isolating.Exists(around =>
        around is not null && !box.Sides.Where((side, k) => side.Low < around[k].Low || side.High > around[k].High).Any());

    /// <summary>A side's share of its variable's range. An open end has a finite length by this measure.</summary>
    private double Length(Interval side, int k)
    {
        var (middle, width) = (game.Domains[k].Middle, game.Domains[k].Width);
        return side.IsPoint ? 0 : Compressed(side.High - middle) - Compressed(side.Low - middle);

        double Compressed(double distance) =>
            double.IsFinite(distance) ? distance / (width + Math.Abs(distance)) : Math.Sign(distance);
    }

    private int? SideToCut(Interval[] sides) => Enumerable.Range(0, sides.Length)
        .Where(k => double.IsFinite(sides[k].Magnitude)
            ? sides[k].High - sides[k].Low > ShortestSide * game.ScaleOf(k, sides[k].Middle)
                && Math.BitIncrement(sides[k].Middle) < sides[k].High
            : Interval.Abs(sides[k]).Low < LastCut)
        .Select(k => (int?)k).MaxBy(k => Length(sides[k!.Value], k.Value));

    private Interval[] Halves(Interval side, int k)
    {
        var (domain, end) = (game.Domains[k], double.IsFinite(side.Low) ? side.Low : side.High);
        var cut = double.IsFinite(side.Magnitude) ? ((1 - CutShare) * side.Low) + (CutShare * side.High)
            : !double.IsFinite(end) ? domain.From + (CutShare * domain.Width)
            : end + ((end == side.Low ? Growth : -Growth) * Math.Max(domain.Width, Math.Abs(end - domain.Middle)));
        cut = Math.Clamp(cut, side.Low, side.High);
        return [side with { High = cut }, side with { Low = cut }];
    }
}
