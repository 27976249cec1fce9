using Cbo.Rounds;

namespace Cbo.Verification;

/// <summary>How a method has a profile checked: by the verifier alone, unless the game has stages.</summary>
internal class CheckProcedure(Verifier verifier)
{
    public Verifier Verifier => verifier;

    /// <inheritdoc cref="Verifier.Open"/>
    public virtual IStatelessRound Open(double[] profile, long attempt) => verifier.Open(profile, attempt, searches: true);

    /// <summary>The verdict, and the numbers that <see cref="NotesOn"/> needs.</summary>
    public virtual (ProfileCheck Check, double[] Tally) Read(
        double[] profile, IReadOnlyList<double[]> reports, CancellationToken cancellation) =>
        (verifier.Read(profile, reports, cancellation), []);

    public virtual IEnumerable<string> NotesOn(double[] tally) => [];
}
