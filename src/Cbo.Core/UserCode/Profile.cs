using Cbo.Model;

namespace Cbo.Games;

/// <summary>A function of all the players' variables. Return NaN where it is undefined.</summary>
/// <remarks>It is called from several threads at once, and must give the same number for the same profile.</remarks>
public delegate double ProfileFunction(Profile profile);

/// <summary>An objective over many of one player's moves at once: fill <paramref name="values"/>, one for each move.</summary>
/// <remarks>It is called from several threads at once, and a move's value must not depend on the batch that it is in.</remarks>
public delegate void BatchFunction(Batch batch, Span<double> values);

/// <summary>One number that a player chooses. It indexes a <see cref="Profile"/> or a <see cref="Batch"/>.</summary>
public sealed class Choice
{
    internal Choice(Variable variable) => Variable = variable;

    public string Name => Variable.Name;

    internal Variable Variable { get; }

    /// <summary>Its place in a profile, which is known once the game is built.</summary>
    internal int Index { get; set; } = -1;

    public override string ToString() => Name;
}

/// <summary>A value for every variable of a game.</summary>
public readonly ref struct Profile
{
    private readonly Batch _batch;
    private readonly int _move;

    internal Profile(Batch batch, int move)
    {
        _batch = batch;
        _move = move;
    }

    internal Batch Batch => _batch;

    public double this[Choice choice] => _batch.ValueOf(choice.Index, _move);
}

/// <summary>Many moves of one player, against one set of the rivals' strategies.</summary>
public readonly ref struct Batch
{
    private readonly ReadOnlySpan<double> _profile;
    private readonly ReadOnlySpan<double> _columns;
    private readonly int _offset;
    private readonly int _dimension;
    private readonly int _stride;

    /// <param name="columns">The player's first variable in every move, then its second, and so on, a stride apart.</param>
    internal Batch(ReadOnlySpan<double> profile, Player? player, ReadOnlySpan<double> columns, int stride, int count)
    {
        _profile = profile;
        _columns = columns;
        (_offset, _dimension, _stride, Count) = (player?.Offset ?? 0, player?.Dimension ?? 0, stride, count);
    }

    /// <summary>How many moves there are.</summary>
    public int Count { get; }

    /// <summary>For a function that works through the moves by calling the user's code for each.</summary>
    internal CancellationToken Cancellation { get; init; }

    /// <summary>One of the player's own variables, in every move.</summary>
    /// <exception cref="ArgumentException">It is a rival's.</exception>
    public ReadOnlySpan<double> Own(Choice choice) => IsOwn(choice.Index)
        ? _columns.Slice((choice.Index - _offset) * _stride, Count)
        : throw new ArgumentException($"'{choice.Name}' is a rival's variable. Use {nameof(Rival)}.", nameof(choice));

    /// <summary>A rival's variable, which is the same for every move.</summary>
    /// <exception cref="ArgumentException">It is the player's own.</exception>
    public double Rival(Choice choice) => IsOwn(choice.Index)
        ? throw new ArgumentException($"'{choice.Name}' is the player's own variable. Use {nameof(Own)}.", nameof(choice))
        : _profile[choice.Index];

    internal double ValueOf(int variable, int move) =>
        IsOwn(variable) ? _columns[((variable - _offset) * _stride) + move] : _profile[variable];

    /// <summary>The whole profile in which the player makes this move.</summary>
    internal double[] ProfileOf(int move)
    {
        var profile = _profile.ToArray();
        for (var k = 0; k < _dimension; k++)
            profile[_offset + k] = _columns[(k * _stride) + move];
        return profile;
    }

    private bool IsOwn(int variable) => (uint)(variable - _offset) < (uint)_dimension;
}
