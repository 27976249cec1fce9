using CsCheck;

namespace Cbo.Testing;

internal static class Seeded
{
    /// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first case.</summary>
    public static void Cases<T>(this Gen<T> cases, int count, Action<T> assert)
    {
        for (var i = 1; i <= count; i++)
            cases.Sample(assert, seed: new PCG(1, (ulong)i * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
    }
}
