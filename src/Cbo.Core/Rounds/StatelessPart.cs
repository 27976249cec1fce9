namespace Cbo.Rounds;

/// <summary>A player whose report depends on the broadcast alone, so that it has nothing to save.</summary>
internal sealed class StatelessPart(Func<IRound, double[]> play) : IRoundPart
{
    public double[] Play(IRound round) => play(round);

    public void Save(Stream stream)
    {
    }

    public void Load(Stream stream)
    {
    }
}
