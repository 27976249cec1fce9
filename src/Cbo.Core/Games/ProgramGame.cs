using System.Buffers;
using System.Text.Json;
using Cbo.Formulas.Graphs;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>A game file in which some players' objectives are external programs. Its formulas do the rest.</summary>
/// <param name="programs">Each player's program, or null for a formula.</param>
internal sealed class ProgramGame(
    GameModel formulas, string?[] programs, IReadOnlyDictionary<string, Datum> parameters, LocalCode code)
    : GameModel(formulas.Name, formulas.Players, formulas.Variables, formulas.Constraints)
{
    public override EvaluatedProfile At(ReadOnlySpan<double> profile) =>
        new ProgramProfile(this, formulas.At(profile), profile.ToArray());

    public override IReadOnlyList<Output> OutputsAt(ReadOnlySpan<double> profile) => formulas.OutputsAt(profile);

    private static void Write(Utf8JsonWriter json, Datum datum)
    {
        if (datum.Items is null)
        {
            if (datum.Label is not null)
                json.WriteStringValue(datum.Label);
            else if (double.IsFinite(datum.Term.Value))
                json.WriteNumberValue(datum.Term.Value);
            else
                json.WriteNullValue();
            return;
        }

        json.WriteStartArray();
        foreach (var item in datum.Items)
            Write(json, item);
        json.WriteEndArray();
    }

    private PlayerProblem ProblemOf(int player, PlayerProblem formula, double[] profile)
    {
        if (programs[player] is not { } name)
            return formula;
        var caller = new BatchCaller(this, profile, player);
        return new ProgramProblem(formula, caller, (batch, values) => Ask(name, player, profile, batch, values));
    }

    private void Ask(string name, int player, double[] profile, Batch batch, Span<double> values)
    {
        var program = code.FindProgram(name) ?? throw new RunFailedException(CodeOffer.NoProgram(CodeOffer.ThisProcess, name));
        if (program.Ask(Request(Players[player], profile, batch), values) is not { } failure)
            return;

        var point = profile.ToArray();
        for (var k = 0; k < point.Length; k++)
            point[k] = batch.ValueOf(k, move: 0);
        throw new RunFailedException(
            $"The program '{name}' failed {ExternalProgram.Tries} times on the objective of {Players[player].Name}, "
            + $"in a batch that starts at {this.Describe(point)}. {failure}");
    }

    /// <summary>One line of JSON. Each holds all that the program needs, so that any of its processes can answer it.</summary>
    private ReadOnlySpan<byte> Request(Player player, double[] profile, Batch batch)
    {
        var line = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(line);
        json.WriteStartObject();
        json.WriteString("player", player.Name);
        json.WriteStartObject("parameters");
        foreach (var (name, datum) in parameters)
        {
            json.WritePropertyName(name);
            Write(json, datum);
        }

        json.WriteEndObject();
        json.WriteStartObject("rivals");
        for (var k = 0; k < profile.Length; k++)
        {
            if (k < player.Offset || k >= player.Offset + player.Dimension)
                json.WriteNumber(Variables[k].Name, profile[k]);
        }

        json.WriteEndObject();
        json.WriteStartArray("moves");
        for (var move = 0; move < batch.Count; move++)
        {
            json.WriteStartObject();
            for (var k = player.Offset; k < player.Offset + player.Dimension; k++)
                json.WriteNumber(Variables[k].Name, batch.ValueOf(k, move));
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        line.Write("\n"u8);
        return line.WrittenSpan;
    }

    private sealed class ProgramProfile(ProgramGame game, EvaluatedProfile formulas, double[] profile) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) => game.ProblemOf(player, formulas.ProblemOf(player), profile);

        public override ConstraintValue ValueOf(int constraint) => formulas.ValueOf(constraint);
    }

    private sealed class ProgramProblem(PlayerProblem formulas, BatchCaller caller, BatchFunction objective) : PlayerProblem
    {
        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => formulas.Constraints;

        public override Coefficient[]?[] LinearConstraints() => formulas.LinearConstraints();

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) =>
            caller.CallObjective(objective, points, costs, Cancellation);

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses) =>
            formulas.EvaluateConstraints(points, excesses);
    }
}
