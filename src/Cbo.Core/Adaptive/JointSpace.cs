using System.Runtime.CompilerServices;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>What the players, and the prices, answered to one trial point.</summary>
/// <param name="Point">The trial.</param>
/// <param name="Reply">Where each would go. At an equilibrium, that is the trial itself.</param>
/// <param name="Residual">From the trial to the reply, in units.</param>
internal sealed record Response(double[] Point, double[] Reply, double[] Residual)
{
    public double Size { get; init; } = Vectors.Length(Residual);

    /// <summary>The players' gains as shares of their stakes, plus what is amiss with the constraints.</summary>
    public double Discontent { get; init; }

    /// <summary>The largest gain.</summary>
    public double Regret { get; init; }

    /// <summary>False if some player's objective is undefined at the trial, or no move of its is feasible.</summary>
    public bool IsDefined => double.IsFinite(Discontent);

    public bool HasRunOff { get; init; }
}

/// <summary>
/// The space in which the coordinator searches: a point is a profile followed by the shared constraints' prices. Steps
/// and residuals are measured in the gauge's units, so that variables of any scale count alike.
/// </summary>
internal sealed class JointSpace
{
    /// <summary>See <see cref="Domain.Within"/>.</summary>
    public const double Horizon = 1e15;

    private readonly GameModel _game;
    private readonly Gauge _gauge;

    public JointSpace(GameModel game, Domain[] domains, Gauge gauge)
    {
        (_game, _gauge) = (game, gauge);
        var prices = gauge.Units[domains.Length..].Select((unit, c) =>
            new Domain(game.Constraints[c].IsEquality ? double.NegativeInfinity : 0, double.PositiveInfinity, 0, unit));
        Domains = [.. domains.Concat(prices).Select(domain => domain.Within(Horizon))];
    }

    public Domain[] Domains { get; }

    public double[] Units => _gauge.Units;

    /// <summary>The point that a step leads to, held within bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Advance(double[] point, double[] step, double share)
    {
        var next = new double[point.Length];
        for (var k = 0; k < next.Length; k++)
        {
            // A step that is meant for a bound must not stop a rounding error short of it.
            var change = share * step[k] * Units[k];
            var beyond = point[k] + (change * (1 + 1e-14));
            next[k] = double.IsNaN(beyond)
                ? point[k]
                : Domains[k].Clamp(Domains[k].Clamp(beyond) == beyond ? point[k] + change : beyond);
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] StepBetween(double[] from, double[] to)
    {
        var step = new double[from.Length];
        for (var k = 0; k < step.Length; k++)
            step[k] = Units[k] > 0 ? (to[k] - from[k]) / Units[k] : 0;
        return step;
    }

    /// <summary>
    /// The largest share of its reach by which any coordinate would move. Unlike units, reaches follow the point.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Unrest(Response response)
    {
        var unrest = 0.0;
        for (var k = 0; k < Domains.Length; k++)
        {
            if (response.Reply[k] != response.Point[k])
                unrest = Math.Max(unrest, Math.Abs(response.Reply[k] - response.Point[k]) / Domains[k].Reach(response.Point[k]));
        }

        return unrest;
    }

    /// <summary>The point, with each coordinate that is a hair from the bound it wants put on that bound.</summary>
    public double[] Snap(Response response)
    {
        var point = response.Point.ToArray();
        for (var k = 0; k < point.Length; k++)
        {
            var (wish, domain) = (response.Reply[k], Domains[k]);
            if ((wish == domain.Min || wish == domain.Max) && Math.Abs(wish - point[k]) <= 1e-6 * domain.Reach(point[k]))
                point[k] = wish;
        }

        return point;
    }

    public Response Respond(double[] point, double[] reply) => new(point, reply, StepBetween(point, reply));

    /// <summary>
    /// Gathers the players' replies to one trial, and raises the price of each shared constraint by its excess.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Response Gather(ProfileSearch search, int trial, IReadOnlyList<double[]> reports)
    {
        var point = search.Trials[trial];
        var reply = new double[point.Length];
        var (discontent, regret, hasRunOff) = (0.0, 0.0, false);
        for (var index = 0; index < reports.Count; index++)
        {
            var player = _game.Players[index];
            var report = reports[index].AsSpan(
                trial * (ReplyRound.Scalars + player.Dimension), ReplyRound.Scalars + player.Dimension);
            report[ReplyRound.Scalars..].CopyTo(reply.AsSpan(player.Offset));
            var (gain, detour) = (report[ReplyRound.Gain], report[ReplyRound.Detour]);
            (regret, hasRunOff) = (Math.Max(regret, gain), hasRunOff || double.IsInfinity(detour));
            discontent += (gain / _gauge.Stakes[index]) + (double.IsFinite(detour) ? detour : 0);
        }

        var size = _game.Variables.Count;
        var evaluated = size < point.Length ? _game.At(point.AsSpan(0, size)) : null;
        for (var k = size; k < point.Length; k++)
        {
            var rise = _gauge.Stiffness[k - size] * evaluated!.ValueOf(k - size).Excess / Math.Max(1, search.Caution);
            reply[k] = Domains[k].Clamp(
                (search.Anchor.Length > 0 ? search.Anchor : point)[k] + (double.IsFinite(rise) ? rise : 0));
            discontent += (reply[k] - point[k]) / Units[k] * ((reply[k] - point[k]) / Units[k]);
        }

        return Respond(point, reply) with { Discontent = discontent, Regret = regret, HasRunOff = hasRunOff };
    }

    /// <summary>Keeps what searches read of past responses.</summary>
    public void Sync(Archive archive, List<Response> responses) => archive.Items(responses, saved =>
        Respond(archive.Numbers(saved?.Point), archive.Numbers(saved?.Reply)) with
        {
            Size = archive.Scalar(saved?.Size),
            Discontent = archive.Scalar(saved?.Discontent),
        });
}
