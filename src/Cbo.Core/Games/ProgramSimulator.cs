using System.Buffers;
using System.Text.Json;
using Cbo.Formulas.Graphs;
using Cbo.GameFiles;
using Cbo.Model;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>Puts evaluations to an external program, as lines of JSON. docs/your-own-code.md describes them.</summary>
/// <param name="players">All who name a joint program, or else one player.</param>
internal sealed class ProgramSimulator(
    GameModel game, ProgramEntry entry, int[] players, IReadOnlyDictionary<string, Datum> parameters, LocalCode code)
    : Simulator(players, entry.IsNoisy)
{
    // The answer to a line must fit in the buffer of a ProgramProcess.
    private const int MostObjectives = 2048;

    private Player Mover => game.Players[Players[0]];

    public override void Run(ReadOnlySpan<Evaluation> evaluations, Span<double> objectives, CancellationToken cancellation)
    {
        var (width, most) = (Players.Length, Math.Clamp(MostObjectives / Players.Length, 1, BatchCaller.MostMoves));
        for (int first = 0, end; first < evaluations.Length; first = end)
        {
            end = first + 1;
            while (end < evaluations.Length && end - first < most && FitOneLine(evaluations[first], evaluations[end]))
                end++;
            cancellation.ThrowIfCancellationRequested();
            Ask(evaluations[first..end], objectives[(first * width)..(end * width)]);
        }
    }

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

    /// <summary>A line of moves has the rivals' strategies only once.</summary>
    private bool FitOneLine(Evaluation first, Evaluation other)
    {
        var (from, to) = (Mover.Offset, Mover.Offset + Mover.Dimension);
        return entry.IsJoint || (first.Profile.AsSpan(0, from).SequenceEqual(other.Profile.AsSpan(0, from))
            && first.Profile.AsSpan(to).SequenceEqual(other.Profile.AsSpan(to)));
    }

    private void Ask(ReadOnlySpan<Evaluation> evaluations, Span<double> objectives)
    {
        var program = code.FindProgram(entry.Name)
            ?? throw new RunFailedException(CodeOffer.NoProgram(CodeOffer.ThisProcess, entry.Name));
        if (program.Ask(Request(evaluations), objectives, Players.Length) is { } failure)
        {
            throw new RunFailedException(
                $"The program '{entry.Name}' failed {ExternalProgram.Tries} times"
                + (entry.IsJoint ? "" : $" on the objective of {Mover.Name}")
                + $", in a batch that starts at {game.Describe(evaluations[0].Profile)}. {failure}");
        }
    }

    /// <summary>One line of JSON. Each holds all that the program needs, so that any of its processes can answer it.</summary>
    private ReadOnlySpan<byte> Request(ReadOnlySpan<Evaluation> evaluations)
    {
        var line = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(line);
        var (from, to) = entry.IsJoint ? (0, game.Variables.Count) : (Mover.Offset, Mover.Offset + Mover.Dimension);
        json.WriteStartObject();
        if (!entry.IsJoint)
            json.WriteString("player", Mover.Name);
        json.WriteStartObject("parameters");
        foreach (var (name, datum) in parameters)
        {
            json.WritePropertyName(name);
            Write(json, datum);
        }

        json.WriteEndObject();
        if (!entry.IsJoint)
        {
            json.WriteStartObject("rivals");
            WriteVariables(json, evaluations[0].Profile, 0, from);
            WriteVariables(json, evaluations[0].Profile, to, game.Variables.Count);
            json.WriteEndObject();
            json.WriteNumber("offset", from);
        }

        json.WriteStartArray(entry.IsJoint ? "profiles" : "moves");
        foreach (var evaluation in evaluations)
        {
            json.WriteStartObject();
            WriteVariables(json, evaluation.Profile, from, to);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (IsNoisy)
        {
            json.WriteStartArray("samples");
            foreach (var evaluation in evaluations)
                json.WriteNumberValue(evaluation.Sample);
            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.Flush();
        line.Write("\n"u8);
        return line.WrittenSpan;
    }

    private void WriteVariables(Utf8JsonWriter json, double[] profile, int from, int to)
    {
        for (var k = from; k < to; k++)
            json.WriteNumber(game.Variables[k].Name, profile[k]);
    }
}
