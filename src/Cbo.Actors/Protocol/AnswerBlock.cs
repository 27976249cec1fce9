using System.IO.Compression;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Protocol;

/// <summary>Stores answers a block at a time. Neither protobuf nor a database takes gigabytes as one value.</summary>
internal sealed partial class AnswerBlock
{
    /// <summary>Names and numbers in a block. Its messages then die young, and stay off the large object heap.</summary>
    private const int MaxItems = 2048;

    /// <summary>Brotli's fastest level but one, which already removes most of what like names repeat.</summary>
    private const int Quality = 1, WindowBits = 18;

    /// <summary>Whether the answers are small enough for an event, which every status and listing reads.</summary>
    public static bool FitInEvent(Solution solution) =>
        AnswersOf(solution).SelectMany(SizesIn).Sum(size => (long)size) <= MaxItems;

    public static Solution WithEmptyAnswers(Solution solution)
    {
        var empty = new Answer([], []);
        return solution with { Answer = empty, Equilibria = solution.Equilibria?.Select(_ => empty).ToArray() };
    }

    public static void WriteAnswers(Solution solution, Stream stream)
    {
        foreach (var (index, answer) in AnswersOf(solution).Index())
        {
            foreach (var block in Split(answer))
                Compress(index, StoredAnswer.From(block)).WriteDelimitedTo(stream);
        }
    }

    /// <param name="solution">As <see cref="WithEmptyAnswers"/> gave it.</param>
    /// <param name="atEnd">Whether the stream has no more bytes.</param>
    public static Solution ReadAnswers(Solution solution, Stream stream, Func<bool> atEnd)
    {
        var blocks = AnswersOf(solution).Select(_ => new List<Answer>()).ToArray();
        while (!atEnd())
        {
            var block = Parser.ParseDelimitedFrom(stream);
            blocks[block.Answer].Add(block.Decompress().ToAnswer());
        }

        var answers = Array.ConvertAll(blocks, Join);
        return solution with { Answer = answers[0], Equilibria = solution.Equilibria is null ? null : answers[1..] };
    }

    private static IEnumerable<Answer> AnswersOf(Solution solution) => [solution.Answer, .. solution.Equilibria ?? []];

    private static int SizeOf(PlayerAnswer player) =>
        1 + (player.Strategy.Count * (1 + (player.Mixture?.Count ?? 0))) + player.Constraints.Count;

    private static IEnumerable<int> SizesIn(Answer answer) =>
        answer.Players.Select(SizeOf).Append(answer.SharedConstraints.Count).Append(answer.Outputs.Count);

    private static IEnumerable<Answer> Split(Answer answer)
    {
        var (players, size) = (new List<PlayerAnswer>(), 0);
        foreach (var player in answer.Players)
        {
            players.Add(player);
            if ((size += SizeOf(player)) < MaxItems)
                continue;
            yield return new(players, []);
            (players, size) = ([], 0);
        }

        yield return new(players, []);
        foreach (var constraints in answer.SharedConstraints.Chunk(MaxItems))
            yield return new([], constraints);
        foreach (var outputs in answer.Outputs.Chunk(MaxItems))
            yield return new([], []) { Outputs = outputs };
    }

    private static Answer Join(List<Answer> blocks) => new(
        blocks.SelectMany(block => block.Players).ToArray(), blocks.SelectMany(block => block.SharedConstraints).ToArray())
    {
        Outputs = blocks.SelectMany(block => block.Outputs).ToArray(),
    };

    private static AnswerBlock Compress(int index, StoredAnswer answer)
    {
        var bytes = answer.ToByteArray();
        var compressed = GC.AllocateUninitializedArray<byte>(BrotliEncoder.GetMaxCompressedLength(bytes.Length));
        if (!BrotliEncoder.TryCompress(bytes, compressed, out var length, Quality, WindowBits))
            throw new InvalidOperationException("An answer could not be compressed.");
        var content = UnsafeByteOperations.UnsafeWrap(compressed.AsMemory(0, length));
        return new() { Answer = index, Content = content, UncompressedLength = bytes.Length };
    }

    private StoredAnswer Decompress()
    {
        var bytes = GC.AllocateUninitializedArray<byte>(UncompressedLength);
        return BrotliDecoder.TryDecompress(Content.Span, bytes, out var length) && length == bytes.Length
            ? StoredAnswer.Parser.ParseFrom(bytes)
            : throw new InvalidDataException("A block of an answer is damaged.");
    }
}
