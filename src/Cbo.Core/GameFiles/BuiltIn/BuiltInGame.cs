using Cbo.Formulas;
using Cbo.Formulas.Graphs;

namespace Cbo.GameFiles.BuiltIn;

/// <summary>One of the paper's games: an ordinary game file, with some lists generated from its parameters.</summary>
internal abstract class BuiltInGame(string name, string text, params string[] generated)
{
    private readonly Lazy<GameFile> _file = new(() => GameFileParser.Parse(name, text, generated));

    public static IReadOnlyList<BuiltInGame> All { get; } = [new Rastrigin(), new Oligopoly(), new Nonsmooth()];

    public string Name => name;

    public string[] Generated => generated;

    public GameFile File => _file.Value;

    /// <summary>Checks the parameters and supplies each of <see cref="Generated"/>.</summary>
    public abstract void Generate(BuiltInParameters parameters);
}

/// <summary>A built-in game's parameters, with <c>--set</c> applied.</summary>
internal sealed class BuiltInParameters(string game, GameCompiler compiler)
{
    public int Players => Whole("players", 1, Limits.Players);

    public int Instance => Whole("instance", 0, int.MaxValue);

    public int Whole(string name, int least, int most) => (int)Number(
        name,
        $"a whole number from {least} to {Limits.Text(most)}",
        value => double.IsInteger(value) && value >= least && value <= most);

    public double NotNegative(string name) => Number(name, "a number, 0 or more", value => double.IsFinite(value) && value >= 0);

    /// <summary>A list of numbers. A single number counts as a list of one.</summary>
    public double[] List(string name)
    {
        var datum = compiler.ValueOf(name);
        var items = datum.Items ?? [datum];
        return items.All(item => item.Items is null && double.IsFinite(item.Term.Value))
            ? [.. items.Select(item => item.Term.Value)]
            : throw new BadInputException($"In {game}, {name} must be a number or a list of numbers.");
    }

    public void Supply(string name, double[] list) => compiler.Supply(name, Datum.List(list));

    public void Supply(string name, double[][] rows) =>
        compiler.Supply(name, Datum.List([.. rows.Select(row => Datum.List(row))]));

    private double Number(string name, string expects, Func<double, bool> allows)
    {
        var datum = compiler.ValueOf(name);
        return datum.Items is null && allows(datum.Term.Value) ? datum.Term.Value : throw new BadInputException(
            $"In {game}, {name} must be {expects}, not {(datum.Items is null ? Limits.Text(datum.Term.Value) : "a list")}.");
    }
}
