namespace Cbo;

/// <summary>A mistake in what the user gave. The message names the place and the cause, and is shown as it is.</summary>
public sealed class BadInputException(string cause, SourcePlace? place = null)
    : Exception(place is null ? cause : $"{place}: {cause}")
{
    public string Cause { get; } = cause;

    public SourcePlace? Place { get; } = place;
}

/// <summary>A position in a user's file. Lines and columns count from 1.</summary>
public sealed record SourcePlace(string File, int Line, int Column)
{
    public override string ToString() => FormattableString.Invariant($"{File}:{Line}:{Column}");
}
