using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Solving;

/// <summary>What the Python package adds to a small formula game, with the start of Python and the import.</summary>
internal sealed class PythonOverhead : IBenchmark
{
    public string Name => "python";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var package = Path.Combine(Bench.Repository, "python", "src");
        var game = Path.Combine(Bench.Repository, "examples", "cournot.toml");
        foreach (var engine in (string[])["actors", "direct"])
        {
            var seconds = bench.Python("python_overhead.py", bench.Program("Cbo.Node", "cbo"), package, game, engine).Json;
            var added = (double)seconds["python"]! - (double)seconds["command"]!;
            yield return Figure.AtMost($"Five firms from Python, beyond the command's time ({engine})", added, 0.2, "s");
        }
    }
}
