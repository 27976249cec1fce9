using System.Runtime.InteropServices;
using Cbo.Actors.Runtime;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Tests;

/// <summary>
/// A method that hashes all it sees, so that a round skipped, repeated or mixed with another changes the fingerprint.
/// A converging method would forgive that.
/// </summary>
internal sealed record HashingMethod(int PartCount = 4, long Rounds = 50) : IMethod
{
    public static SolveRequest Request { get; } = new(new GameSource("hashing", null), new SolverSettings());

    /// <summary>Words of state in each part. With none, the parts are stateless.</summary>
    public int StateWords { get; init; } = 8;

    /// <summary>The length of a broadcast and of a report.</summary>
    public int Width { get; init; } = 3;

    public bool HasCostlyRounds { get; init; }

    /// <summary>Called with the part and the round, from 1, before each play.</summary>
    public Action<int, long>? OnPlay { get; init; }

    /// <summary>Called with the round and the token in each play, on the same thread.</summary>
    public Action<long, CancellationToken>? InPlay { get; init; }

    /// <summary>Called with the round and the token before its reports are accepted.</summary>
    public Action<long, CancellationToken>? InAccept { get; init; }

    /// <summary>What the solution holds beside its fingerprint.</summary>
    public Solution Template { get; init; } = new(Verdict.Unverified, new Answer([], []), 0, 0, "");

    public NodeOptions Options => TestOptions.Local with { Build = _ => ("Hashing", this) };

    public string DirectFingerprint() =>
        DirectEngine.Run(this with { OnPlay = null, InPlay = null, InAccept = null }, new(1), default).Solution.Fingerprint;

    public long StateBytes(int part) => StateWords * sizeof(ulong);

    public ICoordinator CreateCoordinator() => new Coordinator(this);

    public IRoundPart CreatePart(int part) => new Part(this, part);

    public IRound Open(double[] broadcast) => new Round((long)broadcast[0], broadcast.Aggregate(0UL, Mix));

    private static ulong Mix(ulong hash, double value) => Mix(hash, BitConverter.DoubleToUInt64Bits(value));

    private static ulong Mix(ulong hash, ulong value) => ulong.RotateLeft((hash ^ value) * 0x9E3779B97F4A7C15, 29) + 1;

    private double[] Expand(ulong hash) => [.. Enumerable.Range(0, Width).Select(i => (double)(Mix(hash, (ulong)i) >> 12))];

    private sealed record Round(long Number, ulong Hash) : IRound;

    private class Words(int count) : ICheckpointed
    {
        protected ulong[] State { get; } = new ulong[count];

        public void Save(Stream stream) => stream.Write(MemoryMarshal.AsBytes(State.AsSpan()));

        public void Load(Stream stream) => stream.ReadExactly(MemoryMarshal.AsBytes(State.AsSpan()));
    }

    private sealed class Part(HashingMethod method, int part) : Words(method.StateWords), IRoundPart
    {
        public double[] Play(IRound round, CancellationToken cancellation)
        {
            var (number, hash) = (Round)round;
            method.OnPlay?.Invoke(part, number);
            method.InPlay?.Invoke(number, cancellation);
            hash = Mix(hash, (ulong)part);
            foreach (ref var word in State.AsSpan())
                word = hash = Mix(hash, word);
            return method.Expand(hash);
        }
    }

    private sealed class Coordinator(HashingMethod method) : Words(2), ICoordinator
    {
        public double[] Broadcast => [Done + 1, .. method.Expand(State[1])];

        public Solution? Solution { get; private set; }

        public Progress Progress => new(Done, method.Rounds, null);

        private long Done => (long)State[0];

        public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
        {
            method.InAccept?.Invoke(Done + 1, cancellation);
            State[0]++;
            State[1] = reports.SelectMany(report => report).Aggregate(State[1], Mix);
            if (Done == method.Rounds)
                Conclude();
        }

        public void StopAtTimeLimit() => Conclude();

        private void Conclude() => Solution = method.Template with { Rounds = Done, Fingerprint = $"{State[1]:x}" };
    }
}
