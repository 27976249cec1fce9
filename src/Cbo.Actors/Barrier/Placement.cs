using Cbo.Actors.Jobs;
using Cbo.Rounds;

namespace Cbo.Actors.Barrier;

/// <summary>The seat of each part of a run, for one epoch.</summary>
internal sealed class Placement
{
    /// <summary>A run that takes more of the cluster's memory is shared out by memory, so that every node has room.</summary>
    private const double LargeShare = 0.01;

    private readonly IMethod _method;
    private readonly long _rotation;
    private readonly string[] _homes;
    private IReadOnlyList<Seat> _checked;

    /// <param name="seats">None outside a cluster.</param>
    /// <param name="rotation">Breaks ties, so that runs with few parts do not all begin at the same node.</param>
    public Placement(IMethod method, IReadOnlyList<Seat> seats, long rotation)
    {
        (_method, _checked, _rotation) = (method, seats, rotation);
        _homes = Deal(seats);
    }

    public string this[int part] => _homes.Length == 0 ? "" : _homes[part];

    /// <summary>Whether these seats would move no part.</summary>
    public bool Suits(IReadOnlyList<Seat> seats)
    {
        if (!seats.SequenceEqual(_checked) && !Deal(seats).SequenceEqual(_homes))
            return false;
        _checked = seats;
        return true;
    }

    /// <summary>Gives each part, largest first, to the seat that it leaves least loaded.</summary>
    private string[] Deal(IReadOnlyList<Seat> seats)
    {
        if (seats.Count == 0)
            return [];

        var sizes = Enumerable.Range(0, _method.PartCount).Select(part => Math.Max(1, _method.StateBytes(part))).ToArray();
        var byMemory = sizes.Sum() > LargeShare * seats.Sum(seat => seat.MemoryBytes);
        var order = Enumerable.Range(0, seats.Count).Select(i => (int)((i + _rotation) % seats.Count)).ToArray();
        var (homes, loads) = (new string[sizes.Length], new double[seats.Count]);
        foreach (var part in Enumerable.Range(0, sizes.Length).OrderByDescending(part => sizes[part]))
        {
            var seat = order.MinBy(i => (loads[i] + sizes[part]) / (byMemory ? seats[i].MemoryBytes : seats[i].Threads));
            loads[seat] += sizes[part];
            homes[part] = seats[seat].Id;
        }

        return homes;
    }
}
