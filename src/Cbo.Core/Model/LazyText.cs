namespace Cbo.Model;

/// <summary>
/// A name or a constraint's text, which may be put together only when it is read. A game of a million players then holds no
/// strings for them.
/// </summary>
internal readonly struct LazyText : IEquatable<LazyText>
{
    private readonly object _source;
    private readonly int _index;

    public LazyText(Func<int, string> textOf, int index) => (_source, _index) = (textOf, index);

    private LazyText(string text) => _source = text;

    public static implicit operator LazyText(string text) => new(text);

    public bool Equals(LazyText other) => ToString() == other.ToString();

    public override bool Equals(object? obj) => obj is LazyText other && Equals(other);

    public override int GetHashCode() => ToString().GetHashCode();

    public override string ToString() => _source is Func<int, string> textOf ? textOf(_index) : (string)_source ?? "";
}
