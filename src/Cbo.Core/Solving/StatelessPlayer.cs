namespace Cbo.Solving;

/// <summary>A player whose report depends on the broadcast alone, so that it has nothing to save.</summary>
internal sealed class StatelessPlayer(Func<IRound, double[]> play) : IPlayer
{
    public double[] Play(IRound round) => play(round);

    public void Save(Stream stream)
    {
    }

    public void Load(Stream stream)
    {
    }
}
