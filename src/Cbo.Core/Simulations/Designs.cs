using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Simulations;

/// <summary>Ways of placing profiles that need no model.</summary>
internal static class Designs
{
    // Each new profile is the best of so many random ones.
    private const int Candidates = 24;

    /// <summary>The profile with one variable changed.</summary>
    public static double[] With(this double[] profile, int variable, double value)
    {
        var changed = profile.ToArray();
        changed[variable] = value;
        return changed;
    }

    /// <summary>The profile after one player's move.</summary>
    public static double[] With(this double[] profile, Player player, ReadOnlySpan<double> move)
    {
        var changed = profile.ToArray();
        move.CopyTo(changed.AsSpan(player.Offset));
        return changed;
    }

    public static double[] Profile(this Solving.Answer answer) => [.. answer.Players.SelectMany(player => player.Strategy)];

    public static double[] Widths(this Domain[] box) => Array.ConvertAll(box, domain => domain.Width);

    /// <summary>The part of a domain within a radius of a value.</summary>
    public static Domain Near(this Domain domain, double value, double radius) =>
        domain with { From = domain.Clamp(value - radius), To = domain.Clamp(value + radius) };

    /// <summary>Two more values, for a parabola through this one: one on each side, or both on one side near a bound.</summary>
    public static (double First, double Second) Flanks(this Domain domain, double value, double radius)
    {
        var (below, above) = (domain.Clamp(value - radius), domain.Clamp(value + radius));
        var (far, near) = above - value >= value - below ? (above, below) : (below, above);
        return (far, Math.Abs(near - value) >= Math.Abs(far - value) / 4 ? near : value + ((far - value) / 2));
    }

    /// <summary>The largest difference in any variable, as a share of its width.</summary>
    public static double Distance(double[] first, double[] second, double[] widths)
    {
        var distance = 0.0;
        for (var k = 0; k < widths.Length; k++)
            distance = widths[k] > 0 ? Math.Max(distance, Math.Abs(first[k] - second[k]) / widths[k]) : distance;
        return distance;
    }

    /// <summary>Profiles in the gaps between those that are known, by best-candidate sampling (Mitchell 1991).</summary>
    public static List<double[]> Fill(Domain[] box, IEnumerable<double[]> known, int count, RandomSequence random)
    {
        var open = Enumerable.Range(0, box.Length).Where(k => box[k].Width > 0).ToArray();
        var taken = known.Select(profile => Array.ConvertAll(open, k => (profile[k] - box[k].From) / box[k].Width)).ToList();
        var ones = Array.ConvertAll(open, _ => 1.0);
        var profiles = new List<double[]>();
        while (profiles.Count < count)
        {
            taken.Add(Enumerable.Range(0, Candidates).Select(_ => Array.ConvertAll(open, _ => random.Uniform())).MaxBy(Room)!);
            profiles.Add(Array.ConvertAll(box, domain => domain.From));
            foreach (var (k, share) in open.Zip(taken[^1]))
                profiles[^1][k] = box[k].Clamp(box[k].From + (share * box[k].Width));
        }

        return profiles;

        // Without the walls, the corners would get most of the profiles in a box of many variables.
        double Room(double[] shares)
        {
            var room = shares.Aggregate(1.0, (least, share) => Math.Min(least, 4 * shares.Length * Math.Min(share, 1 - share)));
            foreach (var other in taken)
                room = Math.Min(room, Distance(shares, other, ones));
            return room;
        }
    }

    /// <summary>At most so many observations: the first few, and then each time the one furthest from those taken.</summary>
    public static Observation[] Thin(Observation[] all, int first, int most, double[] widths)
    {
        // A profile this near to another tells nothing at the scale of the box, and makes the model's matrix singular.
        const double Same = 1e-4;
        var gaps = Array.ConvertAll(all, _ => double.PositiveInfinity);
        var taken = new List<Observation>();
        while (taken.Count < Math.Min(most, all.Length))
        {
            var next = taken.Count < first ? taken.Count : Array.IndexOf(gaps, gaps.Max());
            if (taken.Count >= first && gaps[next] < Same)
                break;
            taken.Add(all[next]);
            for (var i = 0; i < all.Length; i++)
                gaps[i] = Math.Min(gaps[i], Distance(all[i].Profile, all[next].Profile, widths));
        }

        return [.. taken];
    }
}
