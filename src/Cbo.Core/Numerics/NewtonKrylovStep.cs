namespace Cbo.Numerics;

/// <summary>
/// One Newton step towards a fixed point within bounds, and its line search. No Jacobian is formed: each small probe gives
/// its product with one vector (Knoll and Keyes 2004, "Jacobian-free Newton-Krylov methods"). Where the Jacobian is close
/// to a matrix of low rank plus a multiple of the identity, as in a market, a handful of probes find the step at any size.
/// </summary>
/// <param name="jacobianNorm">The last step's <see cref="JacobianNorm"/>, or 1.</param>
/// <param name="typicalSize">The length, in units, beside which a probe from the start must be small.</param>
/// <param name="isSingular">Whether the line search must stay away from a sample, however small its residual.</param>
internal sealed class NewtonKrylovStep(
    ScaledBox box, MapSample start, double jacobianNorm, double typicalSize, Func<MapSample, bool> isSingular)
{
    // Each sample may be a round on a cluster, and a fresh step does more good than a longer one.
    private const int MaxProbes = 30, MaxActiveSetPasses = 15, MaxLineTrials = 30;

    // Near the square root of the map's relative error, which balances that error against curvature.
    private const double ProbeLength = 3e-6;

    // The share of the residual that the linear solve may leave: more where the probes can't span the whole space.
    private const double Forcing = 0.02, ForcingWhenLarge = 0.1;

    // In a large problem, three probes that leave this share are at the map's noise, or held back by bounds.
    private const double Stagnation = 0.7;

    // Two directions whose cosine is above this would probe the same thing.
    private const double SameDirection = 0.9;

    // A probe's effect is noise if it is new by less than the first share, or below the second beside its move.
    private const double LeastNewShare = 1e-7, LeastEffect = 1e-8;

    // Bounds that cut less than this share off the step change nothing that matters.
    private const double NegligibleCut = 1e-3;

    // A step that was cut at the bounds is kept if it still leaves no more than this share of the residual.
    private const double GoodAfterCut = 0.3;

    // Backtracking tries four shares, from 1 to 1/64, and asks for a quarter of the fall that the linear model promises.
    private const double Backtrack = 0.25, LeastShare = 0.01, SufficientFall = 0.25;

    // The full step is taken if it leaves less than these shares of the residual along the step, or of the whole residual.
    private const double FullStepAlong = 0.9, FullStepNorm = 0.5;

    // The line search ends when the residual along the step has fallen to this share.
    private const double LineAccuracy = 0.1;

    private readonly MapSample _start = start;
    private IEnumerator<double[]>? _trials;
    private MapSample _latest = start;
    private bool[]? _isPinned;

    // The step so far, and the residual that the linear model expects after it.
    private double[] _step = new double[start.Point.Length];
    private double[] _residual = start.Residual;

    /// <summary>The most that the residual has been seen to change for each unit of a step.</summary>
    public double JacobianNorm { get; private set; } = jacobianNorm;

    private bool IsLarge => _step.Length > MaxProbes;

    /// <summary>
    /// Takes the sample at the last point given, or at first the start, and gives the next point to sample. Null means that
    /// the step ends on that sample. The first call never gives null.
    /// </summary>
    public double[]? Next(MapSample sample)
    {
        _latest = sample;
        _trials ??= FindStep().Concat(SearchLine()).GetEnumerator();
        return _trials.MoveNext() ? _trials.Current : null;
    }

    /// <summary>
    /// Cutting a step off at the bounds would upset the totals that it was balanced to keep. So coordinates that cross a
    /// bound are pinned there, and the others are solved for again.
    /// </summary>
    private IEnumerable<double[]> FindStep()
    {
        for (var pass = 0; ; pass++)
        {
            foreach (var probe in SolveFreeCoordinates())
                yield return probe;

            var end = box.Advance(_start.Point, _step, 1);
            var allowed = box.StepBetween(_start.Point, end);
            var cut = allowed.Plus(-1, _step);
            var isCut = Vectors.Length(cut) > NegligibleCut * Vectors.Length(_step) / Math.Sqrt(JacobianNorm);
            _step = allowed;
            if (!isCut || pass == MaxActiveSetPasses || Vectors.Length(_step) == 0)
                yield break;

            _isPinned ??= new bool[end.Length];
            for (var k = 0; k < end.Length; k++)
                _isPinned[k] |= cut[k] != 0 && box.IsOnBound(k, end[k]);
            var share = Math.Min(1, ProbeShare(_step));
            yield return box.Advance(_start.Point, _step, share);
            _residual = _start.Residual.Plus(1 / share, _latest.Residual.Plus(-1, _start.Residual));
            if (Vectors.Length(Free(_residual)) < GoodAfterCut * _start.Norm)
                yield break;
        }
    }

    /// <summary>
    /// The generalized conjugate residual method (Eisenstat, Elman and Schultz 1983): probe along what is left, and take the
    /// best mix of all probes. Unlike GMRES, it can use a probe that the bounds have bent.
    /// </summary>
    private IEnumerable<double[]> SolveFreeCoordinates()
    {
        var basis = new List<(double[] Move, double[] Change, double[] FreeChange)>();
        List<double> norms = [Vectors.Length(Free(_residual))];
        while (basis.Count < MaxProbes && norms[^1] > (IsLarge ? ForcingWhenLarge : Forcing) * norms[0] / Math.Sqrt(JacobianNorm))
        {
            if (IsLarge && norms.Count > 3 && norms[^1] > Stagnation * norms[^4])
                yield break;

            // Where the map rotates, the residual stays put after a probe, and only the probe's own effect is a new direction.
            var residual = Free(_residual);
            var isRepeat = basis.Count > 0 && Math.Abs(Vectors.Dot(Unit(basis[^1].Move), Unit(residual))) > SameDirection;
            var direction = isRepeat ? basis[^1].FreeChange : residual;
            yield return box.Advance(_start.Point, direction, ProbeShare(direction));
            var (move, change) = (box.StepBetween(_start.Point, _latest.Point), _latest.Residual.Plus(-1, _start.Residual));
            var measured = Vectors.Length(change);
            if (Vectors.Length(move) == 0)
                yield break;
            JacobianNorm = Math.Max(JacobianNorm, Math.Min(measured / Vectors.Length(move), _residual.Length));

            foreach (var earlier in basis)
            {
                var overlap = Vectors.Dot(change, earlier.FreeChange);
                (move, change) = (move.Plus(-overlap, earlier.Move), change.Plus(-overlap, earlier.Change));
            }

            var length = Vectors.Length(Free(change));
            if (!(length > LeastNewShare * measured) || length < LeastEffect * Vectors.Length(move))
                yield break;
            (move, change) = (move.Times(1 / length), change.Times(1 / length));
            basis.Add((move, change, Free(change)));
            var amount = Vectors.Dot(residual, change);
            (_step, _residual) = (_step.Plus(-amount, move), _residual.Plus(-amount, change));
            norms.Add(Vectors.Length(Free(_residual)));
        }
    }

    private IEnumerable<double[]> SearchLine()
    {
        // A step against the residual leads to an unstable fixed point, or nowhere. It must prove itself.
        if (!(Vectors.Dot(_step, _start.Residual) > 0))
        {
            for (var share = 1.0; share > LeastShare && Vectors.Length(_step) > 0; share *= Backtrack)
            {
                yield return box.Advance(_start.Point, _step, share);
                if (_latest.Norm < (1 - (share * SufficientFall)) * _start.Norm && _latest.Merit <= _start.Merit)
                    yield break;
            }

            _step = _start.Residual;
        }

        foreach (var trial in FindRootAlongStep())
            yield return trial;
    }

    /// <summary>
    /// Finds where the residual stops pointing along the step. Its length would be a poor guide: that levels off as soon as
    /// the image lies on the bounds, as it does in a market once all firms are priced out.
    /// </summary>
    private IEnumerable<double[]> FindRootAlongStep()
    {
        var first = Vectors.Dot(_start.Residual, _step);
        var (bracket, share) = (new RootBracket(first), 1.0);
        for (var trial = 0; trial < MaxLineTrials; trial++)
        {
            var previous = _latest;
            yield return box.Advance(_start.Point, _step, share);
            var along = _start.IsDefined && isSingular(_latest) ? double.NaN : Vectors.Dot(_latest.Residual, _step);
            var isFullStepGood =
                trial == 0 && ((along > 0 && along < FullStepAlong * first) || _latest.Norm < FullStepNorm * _start.Norm);
            if (!double.IsNaN(along)
                && (isFullStepGood || Math.Abs(along) < LineAccuracy * first || _latest.Point.SequenceEqual(previous.Point)))
                yield break;
            share = bracket.Next(share, along);
        }
    }

    private double ProbeShare(double[] direction) =>
        ProbeLength * typicalSize / Vectors.Length(direction) / Math.Sqrt(JacobianNorm);

    private static double[] Unit(double[] vector) => vector.Times(1 / Vectors.Length(vector));

    private double[] Free(double[] vector)
    {
        if (_isPinned is null)
            return vector;

        var free = new double[vector.Length];
        for (var k = 0; k < free.Length; k++)
            free[k] = _isPinned[k] ? 0 : vector[k];
        return free;
    }
}
