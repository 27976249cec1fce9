using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Paper;

/// <param name="Index">Its place among the player's slices.</param>
internal readonly record struct Slice(int Player, int Index, int Particles);

/// <summary>
/// How swarms are cut into the parts that threads and nodes share. It depends on the game and the swarm size alone,
/// never on the hardware, so the sums have one order everywhere.
/// </summary>
internal sealed class SliceLayout
{
    private const int MaxParts = 4_000_000;

    // A slice holds 512 KB, which fits a core's cache, until there are enough to share out; then up to 4 MB.
    private const long LeastNumbers = 1 << 16, MostNumbers = 1 << 19, EnoughSlices = 64;

    private readonly List<Slice> _slices = [];
    private readonly int[] _firstParts;

    public SliceLayout(GameModel game, long particles)
    {
        _firstParts = new int[game.Players.Count + 1];
        for (var player = 0; player < game.Players.Count; player++)
        {
            var dimension = game.Players[player].Dimension;
            var numbers = Math.Clamp(particles * dimension / EnoughSlices, LeastNumbers, MostNumbers);
            var blocks = CeilingOf(particles, Points.PerBlock);
            var count = CeilingOf(blocks, Math.Max(1, numbers / dimension / Points.PerBlock));
            if (_slices.Count + count > MaxParts)
            {
                var gigabytes = (double)particles * game.Variables.Count * sizeof(double) / 1e9;
                throw new BadInputException(FormattableString.Invariant(
                    $"The swarms need {gigabytes:N0} GB of memory, in over {MaxParts:N0} slices. Use fewer particles."));
            }

            long StartOf(long slice) => Math.Min(particles, blocks * slice / count * Points.PerBlock);
            for (var index = 0; index < count; index++)
                _slices.Add(new Slice(player, index, (int)(StartOf(index + 1) - StartOf(index))));
            _firstParts[player + 1] = _slices.Count;
        }
    }

    public IReadOnlyList<Slice> Slices => _slices;

    /// <summary>Whether any player has several slices, and so can't work out its consensus point alone.</summary>
    public bool IsSliced => _slices.Count >= _firstParts.Length;

    public Range PartsOf(int player) => _firstParts[player].._firstParts[player + 1];

    private static long CeilingOf(long count, long unit) => (count + unit - 1) / unit;
}
