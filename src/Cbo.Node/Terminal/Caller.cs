using System.Buffers;
using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Node.Terminal;

/// <summary>
/// The program that started <c>cbo pipe</c>. It gets events as lines of JSON, and answers those that are questions.
/// Pipes serve for this on every system, and unlike a socket they let nobody else in.
/// </summary>
/// <param name="events">Safe to write to from any thread.</param>
internal sealed class Caller(TextWriter events)
{
    /// <summary>The command of a program that the caller stands in for.</summary>
    public const string Command = "-";

    // An engine takes a question that is given up for a failure, unless it has stopped first. Saving a report never stops.
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<long, TaskCompletionSource<double[]>> _waiting = [];
    private readonly TaskCompletionSource _gone = new();
    private long _questions;

    /// <summary>The text of the game, if the caller sent it in place of a file.</summary>
    public string? Game { get; init; }

    public void Say(string message) => Send("message", json => json.WriteString("text", message));

    public void NameRun(string id) => Send("run", json => json.WriteString("run", id));

    public void Report(string text, long done, long total) => Send("progress", json =>
    {
        json.WriteString("text", text);
        json.WriteNumber("done", done);
        json.WriteNumber("total", total);
    });

    public IProgram Program(string name) => new CallersProgram(name, this);

    /// <summary>Hands out answers until a line is none, or the input ends, as it does however the caller dies.</summary>
    /// <param name="stop">Interrupts the command. Open questions are given up when that ends, or soon after.</param>
    public void Listen(TextReader input, Action stop)
    {
        try
        {
            while (input.ReadLine() is { } line)
            {
                using var answer = JsonDocument.Parse(line);
                var values = answer.RootElement.GetProperty("values").EnumerateArray();
                _waiting[answer.RootElement.GetProperty("id").GetInt64()].SetResult([.. values.Select(NumberOf)]);
            }
        }
        catch (Exception error) when (
            error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException or IOException)
        {
            // Any other line asks for a stop. One may well be an answer that Ctrl-C cut short.
        }

        stop();
        _gone.Task.Wait(TimeToStop);
        _gone.TrySetResult();
    }

    private static double NumberOf(JsonElement value) =>
        value.ValueKind != JsonValueKind.Null && value.GetDouble() is var number && double.IsFinite(number) ? number : double.NaN;

    private double[] Ask(string program, byte[] question, int width)
    {
        var (id, answer) = (Interlocked.Increment(ref _questions), new TaskCompletionSource<double[]>());
        _waiting[id] = answer;
        Send("question", json =>
        {
            json.WriteNumber("id", id);
            json.WriteString("program", program);
            json.WriteNumber("width", width);
            json.WritePropertyName("question");
            json.WriteRawValue(question, skipInputValidation: true);
        });
        Task.WaitAny(answer.Task, _gone.Task);
        _waiting.TryRemove(id, out _);
        return answer.Task.IsCompleted ? answer.Task.Result : throw new ProgramStoppedException();
    }

    private void Send(string kind, Action<Utf8JsonWriter> writeFields)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WriteString("event", kind);
            writeFields(json);
            json.WriteEndObject();
        }

        try
        {
            events.WriteLine(Encoding.UTF8.GetString(line.WrittenSpan));
        }
        catch (IOException)
        {
            // The caller is gone, and the end of its input stops the command.
        }
    }

    private sealed class CallersProgram(string name, Caller caller) : IProgram
    {
        public string Name => name;

        public string? Ask(ReadOnlySpan<byte> request, Span<double> values, int width)
        {
            var answer = caller.Ask(name, request.TrimEnd((byte)'\n').ToArray(), width);
            if (answer.Length != values.Length)
                throw new RunFailedException($"The program '{name}' gave {answer.Length} numbers in place of {values.Length}.");
            answer.CopyTo(values);
            return null;
        }

        public void Dispose() => caller._gone.TrySetResult();
    }
}
