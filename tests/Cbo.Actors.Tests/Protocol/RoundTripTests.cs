using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using Cbo.Actors.Protocol;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Sweeps;
using Cbo.Testing;
using CsCheck;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Cbo.Actors.Tests.Protocol;

/// <summary>Whatever is stored or sent comes back as it was.</summary>
public sealed class RoundTripTests
{
    private static readonly JsonSerializerOptions Exactly = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static readonly Gen<string> Text = Gen.OneOf("a", "Z", "1", " ", "\n", "\0", "\"", "é", "市", "𝑥").Array[0, 4]
        .Select(letters => string.Concat(letters));

    private static readonly Gen<double> Number = Gen.OneOf(
        Gen.Long.Select(BitConverter.Int64BitsToDouble),
        Gen.OneOf(0.0, -0.0, 0.1 + 0.2, double.Epsilon, double.MaxValue, double.NaN, double.NegativeInfinity));

    private static readonly Gen<double[]> Numbers = Number.Array[0, 3];
    private static readonly Gen<double?> Measure = Number.Nullable();
    private static readonly Gen<double> Positive = Number.Select(Math.Abs).Where(x => x > 0 && double.IsFinite(x));

    private static readonly Gen<HistoryRow[]> History = Gen.Select(
        Gen.Long, Measure, Measure, Measure, Measure, (round, a, b, c, d) => new HistoryRow(round, a, b, c, d)).Array[0, 3];

    [Fact]
    public void Every_kind_of_message_comes_back_as_itself() => Assert.All(ProtocolSerializer.Types, type =>
        MessageOf(((IMessage)Activator.CreateInstance(type)!).Descriptor).Cases(30, sent => Assert.Equal(sent, Sent(sent))));

    [Fact]
    public void A_request_comes_back_whole()
    {
        var game = Gen.Select(Text, Text.Null(), Text.Null(), Named(Text), Named(Numbers), (origin, text, build, set, columns) =>
            new GameSource(origin, text) { PluginBuild = build, Overrides = set, Columns = columns });
        var settings =
            from method in Gen.Enum<MethodKind>()
            from noise in Gen.Enum<NoiseKind>()
            from seed in Gen.ULong
            from verify in Gen.Bool
            from limit in Positive.Nullable()
            from equilibria in Gen.Int[1, 1000].Nullable()
            from counts in Gen.Long[1, 10_000_000_000].Array[2]
            from rates in Positive.Array[5]
            select new SolverSettings
            {
                Method = method,
                Noise = noise,
                Seed = seed,
                Verify = verify,
                TimeLimitSeconds = limit,
                Equilibria = equilibria,
                Particles = counts[0],
                Steps = counts[1],
                Tolerance = rates[0],
                Dt = rates[1],
                Lambda = rates[2],
                Sigma = rates[3],
                Alpha = rates[4],
            };
        var columns = Gen.Select(Text, Text.Array[2], (name, values) => new ScenarioColumn(name, values)).Array[0, 2];
        var scenarios = Gen.Select(Text.Array[2], columns, (labels, all) => new Scenarios(labels, all));
        var varied = Gen.Select(Text, Text, (name, values) => new Varied(name, values)).Array[0, 2];
        var sweep = Gen.Select(varied, scenarios.Null(), Gen.Int.Positive, Gen.Bool, Gen.Bool, (axes, rows, repeats, same, all) =>
            new Sweep(axes) { Scenarios = rows, Repeats = repeats, SameSeed = same, KeepsHistory = all });

        Gen.Select(game, settings, Numbers.Null(), sweep.Null(), (source, how, profile, grid) =>
            new SolveRequest(source, how) { Profile = profile, Sweep = grid }).Cases(300, request =>
            AssertSame(request, Sent(new Submitted { Request = StoredRequest.From(request) }).Request.ToRequestWithoutTables()));
    }

    [Fact]
    public void A_solution_comes_back_whole_and_keeps_zero_apart_from_missing()
    {
        var constraints = Gen.Select(Text, Number, Measure, (text, slack, price) => new ConstraintAnswer(text, slack, price))
            .Array[0, 2];
        var check = Gen.Select(Number, Numbers, Gen.Bool, Measure, Gen.Enum<ProofKind>().Nullable(),
            (regret, move, would, bound, proof) => new PlayerCheck(regret, move, would) { RegretBound = bound, Proof = proof });
        var player = Gen.Select(Text, Text.Array[0, 3], Numbers, Number, check.Null(), constraints,
            (name, names, move, objective, how, own) =>
                new PlayerAnswer(name, names, move, objective, how) { Constraints = own });
        var output = Gen.Select(Text, Number, (name, value) => new Output(name, value));
        var answer = Gen.Select(player.Array[1, 3], constraints, output.Array[0, 2],
            (players, shared, outputs) => new Answer(players, shared) { Outputs = outputs });
        var bare = Gen.Select(
            Gen.Enum<Verdict>(), answer, Gen.Long, Gen.Long, Text, Gen.Enum<SearchKind>().Nullable(),
            Gen.Enum<StopReason>().Nullable(), (verdict, found, rounds, work, hash, search, stopped) =>
                new Solution(verdict, found, rounds, work, hash) { Search = search, Stopped = stopped });

        Gen.Select(bare, Text.Null(), Measure, answer.Array[0, 2].Null(), History, (solution, reason, variance, all, history) =>
            solution with { Reason = reason, Variance = variance, Equilibria = all, History = history }).Cases(300, solution =>
            AssertSame(solution, Sent(new Finished { Solution = StoredSolution.From(solution) }).Solution.ToSolution()));
    }

    [Fact]
    public void A_sweeps_rows_come_back_whole()
    {
        CellShape[] shapes = [CellShape.Empty, new(["x"], ["a"], []), new(["x"], ["a"], ["x ≤ 1"]), new(["x", "α"], ["b"], [])];
        var rows =
            from status in Gen.Enum<CellStatus>()
            from texts in Text.Array[2]
            from shape in Gen.OneOf(shapes)
            from measures in Number.Array[2]
            from strategies in Number.Array[shape.Variables.Length]
            from objectives in Number.Array[shape.Players.Length]
            from prices in Number.Array[shape.SharedConstraints.Length]
            from evaluations in Gen.Long
            from history in History
            select new CellRow(0, status, texts[0])
            {
                Fingerprint = texts[1],
                Regret = measures[0],
                Variance = measures[1],
                Evaluations = evaluations,
                Shape = shape,
                Strategies = strategies,
                Objectives = objectives,
                ShadowPrices = prices,
                History = history,
            };

        rows.Array[0, 6].Cases(300, some =>
        {
            var numbered = some.Select((row, k) => row with { Index = 40 + k }).ToList();
            using var packer = new RowBatch.Packer(40);
            numbered.ForEach(packer.Add);
            AssertSame(numbered, [.. packer.ToBatch().Rows()]);
        });
    }

    internal static T Sent<T>(T message)
        where T : IMessage =>
        (T)ProtocolSerializer.Parse(message.ToByteArray(), ProtocolSerializer.ManifestOf(message.GetType()));

    /// <summary>JSON shows every property, the order of each list, and all of a number's digits.</summary>
    private static void AssertSame<T>(T expected, T actual) =>
        Assert.Equal(JsonSerializer.Serialize(expected, Exactly), JsonSerializer.Serialize(actual, Exactly));

    private static Gen<Dictionary<string, T>> Named<T>(Gen<T> value) => Gen.Select(Text, value).Array[0, 3]
        .Select(pairs => pairs.DistinctBy(pair => pair.Item1).ToDictionary());

    /// <summary>Every field gets a value, or for a list or a map, a few.</summary>
    private static Gen<IMessage> MessageOf(MessageDescriptor kind) => kind.Fields.InDeclarationOrder().Aggregate(
        Gen.Const(() => kind.Parser.ParseFrom([])),
        (messages, field) => Gen.Select(messages, ValueOf(field).Array[field.IsRepeated ? 2 : 1], (message, values) =>
        {
            foreach (var value in values)
            {
                if (value is ValueTuple<object, object>(var key, var item))
                    ((IDictionary)field.Accessor.GetValue(message))[key] = item;
                else if (field.IsRepeated)
                    ((IList)field.Accessor.GetValue(message)).Add(value);
                else
                    field.Accessor.SetValue(message, value);
            }

            return message;
        }));

    private static Gen<object> ValueOf(FieldDescriptor field) => field.FieldType switch
    {
        _ when field.IsMap => Boxed(Gen.Select(ValueOf(field.MessageType.Fields[1]), ValueOf(field.MessageType.Fields[2]))),
        FieldType.Message => Boxed(MessageOf(field.MessageType)),
        FieldType.Enum => Gen.Int[0, field.EnumType.Values.Count - 1].Select(k => Enum.ToObject(field.EnumType.ClrType, k)),
        FieldType.Bytes => Boxed(Gen.Byte.Array[0, 9].Select(bytes => ByteString.CopyFrom(bytes))),
        FieldType.String => Boxed(Text),
        FieldType.Double => Boxed(field.Name.EndsWith("seconds", StringComparison.Ordinal) ? Positive : Number),
        FieldType.Bool => Boxed(Gen.Bool),
        FieldType.Int32 or FieldType.SInt32 => Boxed(Gen.Int),
        FieldType.Int64 => Boxed(Gen.Long),
        FieldType.Fixed64 => Boxed(Gen.ULong),
        var other => throw new NotSupportedException($"Add a generator for {other}."),
    };

    private static Gen<object> Boxed<T>(Gen<T> values) => values.Select(value => (object)value!);
}
