using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// One Newton step and its line search. No Jacobian is formed: each small probe costs a round, and in a market, where
/// rivals matter through a few totals, a handful of probes find the step however many firms there are.
/// </summary>
internal sealed class NewtonIteration
{
    private const int MaxProbes = 30, MaxPinnings = 15, MaxLineTrials = 30;
    private const double ProbeLength = 3e-6;

    private readonly JointSpace _space;
    private readonly Response _start;
    private readonly double _size;
    private readonly bool[] _isPinned;
    private readonly IEnumerator<double[]> _trials;
    private Response _heard;

    // The step so far, and the residual that the linear model expects after it.
    private double[] _step;
    private double[] _rest;

    public NewtonIteration(JointSpace space, Response start, double gain)
    {
        (_space, _start, _heard, Gain) = (space, start, start, gain);
        (_step, _rest, _isPinned) = (new double[start.Point.Length], start.Residual, new bool[start.Point.Length]);
        _size = Vectors.Length(
            [.. start.Point.Select((value, k) => space.Units[k] > 0 ? space.Domains[k].Reach(value) / space.Units[k] : 0)]);
        _trials = FindStep().Concat(SearchLine()).GetEnumerator();
        _trials.MoveNext();
    }

    public double[] Trial => _trials.Current;

    /// <summary>
    /// The most that the residual has been seen to change for each unit of a step: about half the number of rivals, in
    /// a market.
    /// </summary>
    public double Gain { get; private set; }

    private bool IsLarge => _step.Length > MaxProbes;

    /// <summary>False if that response ended the iteration.</summary>
    public bool Hear(Response response)
    {
        _heard = response;
        return _trials.MoveNext();
    }

    /// <summary>
    /// Cutting a step off at the bounds would upset the totals that it was balanced to keep, and every player would
    /// overreact. So coordinates that cross a bound are pinned there, and the others are solved for again.
    /// </summary>
    private IEnumerable<double[]> FindStep()
    {
        for (var pinning = 0; ; pinning++)
        {
            foreach (var probe in SolveFreeCoordinates())
                yield return probe;

            var end = _space.Advance(_start.Point, _step, 1);
            var allowed = _space.StepBetween(_start.Point, end);
            var cut = allowed.Plus(-1, _step);
            var isSettled = pinning == MaxPinnings || !(Vectors.Length(cut) > 1e-3 * Vectors.Length(_step) / Math.Sqrt(Gain));
            _step = allowed;
            if (isSettled || Vectors.Length(_step) == 0)
                yield break;

            for (var k = 0; k < end.Length; k++)
                _isPinned[k] |= cut[k] != 0 && (end[k] == _space.Domains[k].Min || end[k] == _space.Domains[k].Max);
            var share = Math.Min(1, ProbeShare(_step));
            yield return _space.Advance(_start.Point, _step, share);
            _rest = _start.Residual.Plus(1 / share, _heard.Residual.Plus(-1, _start.Residual));
            if (Vectors.Length(Free(_rest)) < 0.3 * _start.Size)
                yield break;
        }
    }

    /// <summary>
    /// The generalized conjugate residual method: probe along what is left, and take the best mix of all probes.
    /// </summary>
    private IEnumerable<double[]> SolveFreeCoordinates()
    {
        var known = new List<(double[] Move, double[] Change, double[] FreeChange)>();
        List<double> left = [Vectors.Length(Free(_rest))];
        while (known.Count < MaxProbes && left[^1] > (IsLarge ? 0.1 : 0.02) * left[0] / Math.Sqrt(Gain))
        {
            // In a large game, probes that achieve little are at the replies' noise, or held back by bounds that want pinning.
            if (IsLarge && left.Count > 3 && left[^1] > 0.7 * left[^4])
                yield break;

            // Where replies rotate, the residual stays put after a probe, and only the probe's own effect is a new direction.
            var rest = Free(_rest);
            var isRepeat = known.Count > 0 && Math.Abs(Vectors.Dot(Unit(known[^1].Move), Unit(rest))) > 0.9;
            var direction = isRepeat ? known[^1].FreeChange : rest;
            yield return _space.Advance(_start.Point, direction, ProbeShare(direction));
            var (move, change) = (_space.StepBetween(_start.Point, _heard.Point), _heard.Residual.Plus(-1, _start.Residual));
            var measured = Vectors.Length(change);
            if (Vectors.Length(move) == 0)
                yield break;
            Gain = Math.Max(Gain, Math.Min(measured / Vectors.Length(move), _rest.Length));

            foreach (var earlier in known)
            {
                var overlap = Vectors.Dot(change, earlier.FreeChange);
                (move, change) = (move.Plus(-overlap, earlier.Move), change.Plus(-overlap, earlier.Change));
            }

            var length = Vectors.Length(Free(change));
            if (!(length > 1e-7 * measured) || length < 1e-8 * Vectors.Length(move))
                yield break;
            (move, change) = (move.Times(1 / length), change.Times(1 / length));
            known.Add((move, change, Free(change)));
            var amount = Vectors.Dot(rest, change);
            (_step, _rest) = (_step.Plus(-amount, move), _rest.Plus(-amount, change));
            left.Add(Vectors.Length(Free(_rest)));
        }
    }

    private IEnumerable<double[]> SearchLine()
    {
        // A step against the replies leads to an unstable equilibrium, or nowhere. It must prove itself.
        if (!(Vectors.Dot(_step, _start.Residual) > 0))
        {
            for (var share = 1.0; share > 0.01 && Vectors.Length(_step) > 0; share /= 4)
            {
                yield return _space.Advance(_start.Point, _step, share);
                if (_heard.Size < (1 - (share / 4)) * _start.Size && _heard.Discontent <= _start.Discontent)
                    yield break;
            }

            _step = _start.Residual;
        }

        foreach (var trial in GoWhileRepliesAgree())
            yield return trial;
    }

    /// <summary>
    /// Finds where the replies stop pointing along the step. The residual's size would be a poor guide:
    /// in a market it levels off as soon as the firms are all priced out.
    /// </summary>
    private IEnumerable<double[]> GoWhileRepliesAgree()
    {
        var first = Vectors.Dot(_start.Residual, _step);
        var (bracket, share) = (new Bracket(first), 1.0);
        for (var trial = 0; trial < MaxLineTrials; trial++)
        {
            var last = _heard;
            yield return _space.Advance(_start.Point, _step, share);
            var pull = IsSingular(_heard) && _start.IsDefined ? double.NaN : Vectors.Dot(_heard.Residual, _step);
            var isFullStepGood = trial == 0 && ((pull > 0 && pull < 0.9 * first) || _heard.Size < 0.5 * _start.Size);
            if (!double.IsNaN(pull) && (isFullStepGood || Math.Abs(pull) < 0.1 * first || _heard.Point.SequenceEqual(last.Point)))
                yield break;
            share = bracket.Next(share, pull);
        }
    }

    /// <summary>Where nobody produces or bids, shares are undefined; close by, replies are tiny and yet gain much.</summary>
    private bool IsSingular(Response response) =>
        !response.IsDefined
            || (Vectors.Length(response.Point) < 1e-4 * Vectors.Length(_start.Point) && response.Discontent > 1e-9);

    private double ProbeShare(double[] direction) => ProbeLength * _size / Vectors.Length(direction) / Math.Sqrt(Gain);

    private static double[] Unit(double[] vector) => vector.Times(1 / Vectors.Length(vector));

    private double[] Free(double[] vector)
    {
        var free = new double[vector.Length];
        for (var k = 0; k < free.Length; k++)
            free[k] = _isPinned[k] ? 0 : vector[k];
        return free;
    }
}
