namespace Cbo;

/// <summary>Finds the name that a user probably meant.</summary>
internal static class Spelling
{
    private const int LongestName = 100;
    private const int MostChoices = 20;

    /// <summary>" Did you mean 'x'?" for the nearest of <paramref name="known"/>, or "" if none is near.</summary>
    public static string Hint(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    /// <summary>Null if none is near.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        if (typed.Length > LongestName)
            return null;

        // Any two single letters are one slip apart, so there only the case may differ.
        var allowed = typed.Length == 1 ? 0 : Math.Min(3, (typed.Length + 2) / 3);
        string? nearest = null;
        foreach (var name in known)
        {
            if (name == typed || Math.Abs(name.Length - typed.Length) > allowed)
                continue;
            var slips = Slips(typed.ToUpperInvariant(), name.ToUpperInvariant());
            if (slips <= allowed)
                (nearest, allowed) = (name, slips - 1);
        }

        return nearest;
    }

    /// <summary>The <see cref="Hint"/>, or if no name is near, the first of the choices.</summary>
    public static string HintOrChoices(string typed, IReadOnlyCollection<string> known) => Hint(typed, known) switch
    {
        "" when known.Count > MostChoices => $" The choices are {string.Join(", ", known.Take(MostChoices))} and more.",
        "" when known.Count > 0 => $" The choices are {string.Join(", ", known)}.",
        var hint => hint,
    };

    /// <summary>Edit distance in which swapping two neighbours, the commonest slip, counts once.</summary>
    private static int Slips(string a, string b)
    {
        var slips = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    slips[i, j] = i + j;
                    continue;
                }

                var replace = slips[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                slips[i, j] = Math.Min(replace, Math.Min(slips[i - 1, j], slips[i, j - 1]) + 1);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    slips[i, j] = Math.Min(slips[i, j], slips[i - 2, j - 2] + 1);
            }
        }

        return slips[a.Length, b.Length];
    }
}
