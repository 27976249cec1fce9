namespace Cbo.Mixed;

internal enum MixedStep
{
    /// <summary>A round of the search for a pure equilibrium, whose own broadcast follows.</summary>
    Pure,

    /// <summary>List the extreme equilibria of a finite game. The one profile is any at all.</summary>
    Enumerate,

    /// <summary>Choose the first candidates, and solve their game. The one profile is a pure one to fall back on.</summary>
    Start,

    /// <summary>Solve the game of the one profile's moves. The answer is followed by its refinements.</summary>
    Solve,

    /// <summary>Reply to each profile of that answer, and choose the next candidates.</summary>
    Reply,

    Check,
}

/// <summary>
/// A broadcast, a report or a saved state: a few numbers, profiles of mixtures, and the players' outcomes at profiles.
/// </summary>
internal sealed record MixedMessage(double[] Scalars, List<Mixture> Mixtures, List<PlayerOutcome> Outcomes)
{
    public static MixedMessage Decode(double[] numbers)
    {
        var vectors = new List<double[]>();
        for (var at = 1; at < numbers.Length; at += 1 + vectors[^1].Length)
            vectors.Add(numbers.AsSpan(at + 1, (int)numbers[at]).ToArray());
        var end = 1 + (int)numbers[0];
        var outcomes = vectors[end..].ConvertAll(vector => new PlayerOutcome(vector));
        return new(vectors[0], vectors[1..end].ConvertAll(Mixture.From), outcomes);
    }

    public double[] Encode()
    {
        double[][] vectors = [Scalars, .. Mixtures.Select(each => each.ToNumbers()), .. Outcomes.Select(each => each.Numbers)];
        return [Mixtures.Count, .. vectors.SelectMany(vector => vector.Prepend(vector.Length))];
    }
}

/// <summary>What the coordinator asks of the parts in one round.</summary>
/// <param name="Precision">The regret that a finite game's solution may leave, as a share of each player's range.</param>
/// <param name="Ranges">The range of each player's payoffs, or 0 where it is not known.</param>
internal sealed record MixedRequest(MixedStep Step, long Round, List<Mixture[]> Profiles, double Precision, double[] Ranges)
{
    public static MixedRequest Decode(double[] broadcast)
    {
        var (scalars, mixtures, _) = MixedMessage.Decode(broadcast[1..]);
        return new((MixedStep)broadcast[0], (long)scalars[0], [.. mixtures.Chunk(scalars.Length - 2)], scalars[1], scalars[2..]);
    }

    public double[] Encode() =>
        [(int)Step, .. new MixedMessage([Round, Precision, .. Ranges], [.. Profiles.SelectMany(each => each)], []).Encode()];
}

/// <summary>What the parts made of a request, together.</summary>
/// <param name="Profiles">Those that the finite game gave, or after replies the next candidates.</param>
/// <param name="Outcomes">For each profile of the request, each player's.</param>
internal sealed record MixedReport(
    long Evaluations, long Work, bool HasContinuum, List<Mixture[]> Profiles, List<PlayerOutcome[]> Outcomes)
{
    public static MixedReport Read(IReadOnlyList<double[]> reports, int players)
    {
        var parts = reports.Select(MixedMessage.Decode).ToArray();
        PlayerOutcome[] outcomes = [.. parts.SelectMany(part => part.Outcomes)];
        var profiles = outcomes.Length / players;
        return new(
            parts.Sum(part => (long)part.Scalars[0]), parts.Sum(part => (long)part.Scalars[1]), parts[0].Scalars[2] != 0,
            [.. parts.SelectMany(part => part.Mixtures).Chunk(players)],
            [.. Enumerable.Range(0, profiles).Select(profile => outcomes.Where((_, at) => at % profiles == profile).ToArray())]);
    }
}
