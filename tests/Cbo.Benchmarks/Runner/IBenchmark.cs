namespace Cbo.Benchmarks.Runner;

/// <summary>A group of measurements. Every class that implements this is run, under its name.</summary>
internal interface IBenchmark
{
    string Name { get; }

    IEnumerable<Figure> Measure(Bench bench);
}

/// <summary>One row of the report.</summary>
internal sealed record Figure(string What, string Measured, string Target, bool IsMet)
{
    public static Figure Plain(string what, double value, string unit) => new(what, Show(value, unit), "", IsMet: true);

    public static Figure AtMost(string what, double value, double target, string unit) =>
        new(what, Show(value, unit), $"at most {Show(target, unit)}", value <= target);

    public static Figure AtLeast(string what, double value, double target, string unit) =>
        new(what, Show(value, unit), $"at least {Show(target, unit)}", value >= target);

    public static Figure Holds(string what, bool holds) => new(what, holds ? "yes" : "no", "yes", holds);

    private static string Show(double value, string unit) => $"{(value >= 100 ? $"{value:N0}" : $"{value:G3}")} {unit}".TrimEnd();
}
