using Cbo.Rounds;

namespace Cbo.Actors.Protocol;

internal sealed partial class ExcerptPlan
{
    public Range Players => FirstPlayer..EndPlayer;

    public static ExcerptPlan Of(Range parts, IExcerpt excerpt) => new()
    {
        FirstPart = parts.Start.Value,
        EndPart = parts.End.Value,
        FirstPlayer = excerpt.Players.Start.Value,
        EndPlayer = excerpt.Players.End.Value,
        Signature = excerpt.Signature,
    };

    /// <summary>The method's excerpt for these parts, or null unless it is the one that the barrier cuts.</summary>
    public IExcerpt? Find(IMethod method) =>
        method.Excerpts?.Invoke(FirstPart..EndPart) is { } excerpt && excerpt.Signature == Signature ? excerpt : null;
}
