using System.Runtime.CompilerServices;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// What the players, and the prices, answered to one trial point. The image is where each would go. The merit is the
/// Nikaido-Isoda gap, with each gain as a share of the player's stake, plus what is amiss with the constraints.
/// </summary>
internal sealed record Response : MapSample
{
    public Response(ScaledBox box, double[] trial, double[] reply)
        : base(box, trial, reply)
    {
    }

    /// <summary>The largest gain.</summary>
    public double Regret { get; init; }

    /// <summary>Whether some reply went as far as the horizon.</summary>
    public bool HasDiverged { get; init; }

    public long Evaluations { get; init; }

    public long Work { get; init; }
}

/// <summary>The space in which replies are iterated: a point is a profile followed by the shared constraints' prices.</summary>
internal sealed class JointSpace
{
    /// <summary>See <see cref="Domain.Within"/>.</summary>
    public const double Horizon = 1e15;

    // As a share of the reach: the error of a search that has only just come close.
    private const double SnapDistance = 1e-6;

    private readonly AdaptiveMethod _method;
    private readonly Scaling _scaling;
    private readonly Domain[] _prices;

    public JointSpace(AdaptiveMethod method, Scaling scaling)
    {
        (_method, _scaling) = (method, scaling);
        _prices = [.. scaling.Units[method.Domains.Length..].Select((unit, c) =>
            new Domain(method.Game.Constraints[c].IsEquality ? double.NegativeInfinity : 0, double.PositiveInfinity, 0, unit))];
        Box = new ScaledBox(new double[scaling.Units.Length], new double[scaling.Units.Length], scaling.Units);
        for (var k = 0; k < Box.Dimension; k++)
            (Box.Lower[k], Box.Upper[k], _, _) = DomainOf(k).Within(Horizon);
    }

    public ScaledBox Box { get; }

    /// <summary>The length, in units, of a step of one reach in every coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double TypicalSize(double[] point)
    {
        var squares = 0.0;
        for (var k = 0; k < point.Length; k++)
        {
            var reach = Box.Units[k] > 0 ? DomainOf(k).Reach(point[k]) / Box.Units[k] : 0;
            squares += reach * reach;
        }

        return Math.Sqrt(squares);
    }

    /// <summary>
    /// The largest share of its reach by which any coordinate would move. Unlike units, reaches follow the point.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RelativeResidual(MapSample sample)
    {
        var (point, reply, largest) = (sample.Point, sample.Image, 0.0);
        for (var k = 0; k < point.Length; k++)
        {
            if (reply[k] != point[k])
                largest = Math.Max(largest, Math.Abs(reply[k] - point[k]) / DomainOf(k).Reach(point[k]));
        }

        return largest;
    }

    /// <summary>The point, with each coordinate whose reply is a bound very close to it put on that bound.</summary>
    public double[] SnapToBounds(MapSample sample)
    {
        var (point, reply) = (sample.Point.ToArray(), sample.Image);
        for (var k = 0; k < point.Length; k++)
        {
            if (Box.IsOnBound(k, reply[k]) && Math.Abs(reply[k] - point[k]) <= SnapDistance * DomainOf(k).Reach(point[k]))
                point[k] = reply[k];
        }

        return point;
    }

    /// <summary>
    /// Gathers the players' replies to one trial, and raises the price of each shared constraint by its excess, as the method
    /// of multipliers does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Response Gather(ReplyRequest request, int trial, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var (point, partition) = (request.Trials[trial], _method.Partition);
        var reply = new double[point.Length];
        var (merit, regret, hasDiverged, evaluations, work) = (0.0, 0.0, false, 0L, 0L);
        for (var part = 0; part < reports.Count; part++)
        {
            for (var (player, end) = partition.PlayersOf(part); player < end; player++)
            {
                var report = ReplyReport.In(reports[part], partition, part, trial, player);
                report.Reply.CopyTo(reply.AsSpan(partition.VariablesOf(player)));
                (regret, hasDiverged) = (Math.Max(regret, report.Gain), hasDiverged || double.IsInfinity(report.Infeasibility));
                merit += (report.Gain / _scaling.Stakes[player])
                    + (double.IsFinite(report.Infeasibility) ? report.Infeasibility : 0);
                (evaluations, work) = (evaluations + report.Evaluations, work + report.Work);
            }
        }

        var size = _method.Domains.Length;
        var evaluated = size < point.Length ? _method.Game.At(point.AsSpan(0, size)) : null;
        for (var k = size; k < point.Length; k++)
        {
            var excess = evaluated!.ValueOf(k - size, cancellation).Excess;
            var rise = _scaling.Penalties[k - size] * excess / Math.Max(1, request.ProximalWeight);
            reply[k] = Box.Clamp(k, (request.Anchor.Length > 0 ? request.Anchor : point)[k] + (double.IsFinite(rise) ? rise : 0));
            var step = (reply[k] - point[k]) / Box.Units[k];
            merit += step * step;
        }

        return new Response(Box, point, reply)
        {
            Merit = merit,
            Regret = regret,
            HasDiverged = hasDiverged,
            Evaluations = evaluations,
            Work = work,
        };
    }

    private ref readonly Domain DomainOf(int coordinate) => ref coordinate < _method.Domains.Length
        ? ref _method.Domains[coordinate]
        : ref _prices[coordinate - _method.Domains.Length];
}
