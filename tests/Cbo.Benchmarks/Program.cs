using System.Globalization;
using System.Reflection;
using Cbo.Benchmarks.Runner;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

var all = Assembly.GetExecutingAssembly().GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToArray();
if (args.Except(all.Select(benchmark => benchmark.Name)).FirstOrDefault() is { } unknown)
{
    var names = string.Join(", ", all.Select(benchmark => benchmark.Name));
    Console.Error.WriteLine($"There is no benchmark '{unknown}'. Name none, for all, or some of: {names}.");
    return 2;
}

using var bench = new Bench();
var missed = 0;
Console.WriteLine("| Benchmark | What | Measured | Target | |\n|---|---|---|---|---|");
foreach (var benchmark in all.Where(benchmark => args.Length == 0 || args.Contains(benchmark.Name)))
{
    foreach (var figure in benchmark.Measure(bench))
    {
        Console.WriteLine(
            $"| {benchmark.Name} | {figure.What} | {figure.Measured} | {figure.Target} | {(figure.IsMet ? "" : "MISSED")} |");
        missed += figure.IsMet ? 0 : 1;
    }
}

return missed == 0 ? 0 : 1;
