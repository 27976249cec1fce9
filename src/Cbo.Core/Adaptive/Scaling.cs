namespace Cbo.Adaptive;

/// <summary>
/// The natural sizes of a game near one profile, measured at the start of a search on replies. Every constant of such a
/// search is a pure number times one of these, which is why none needs tuning.
/// </summary>
/// <param name="Units">A typical step of each variable, and then of each shared constraint's price.</param>
/// <param name="Stakes">What such a step changes each player's cost by.</param>
/// <param name="Penalties">
/// The augmented Lagrangian's penalty for each shared constraint: how far its price rises for each unit of excess.
/// </param>
internal sealed record Scaling(double[] Units, double[] Stakes, double[] Penalties)
{
    public static Scaling None { get; } = new([], [], []);

    public Scaling Sync(Archive archive) => new(archive.Numbers(Units), archive.Numbers(Stakes), archive.Numbers(Penalties));
}
