namespace Cbo.Rounds;

/// <summary>A round whose reports depend on the broadcast alone.</summary>
internal interface IStatelessRound : IRound
{
    /// <inheritdoc cref="IRoundPart.Play"/>
    double[] Play(int part, CancellationToken cancellation);
}

/// <summary>A part of a method whose rounds are all <see cref="IStatelessRound"/>s. It has nothing to save.</summary>
internal sealed class StatelessPart(int part) : IRoundPart
{
    public double[] Play(IRound round, CancellationToken cancellation) => ((IStatelessRound)round).Play(part, cancellation);

    public void Save(Stream stream)
    {
    }

    public void Load(Stream stream)
    {
    }
}
