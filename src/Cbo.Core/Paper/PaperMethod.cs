using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Paper;

/// <summary>Algorithm 1 of Chenchene, Huang and Qiu (arXiv 2311.08270), with particles projected onto their bounds.</summary>
internal sealed class PaperMethod : IMethod
{
    public PaperMethod(GameModel game, SolverSettings settings)
    {
        if (game.Constraints.Count > 0)
        {
            throw new BadInputException(
                $"The paper's method takes bounds but no constraints, and this game has '{game.Constraints[0].Text}'. "
                + "Use --method adaptive.");
        }

        (Game, Settings) = (game, settings);
        Domains = Domain.AllOf(game);
        Layout = new SliceLayout(game, settings.Particles);
        Verifier = new Verifier(game, Domains, settings);
        game.Expect((double)settings.Particles * settings.Steps);
    }

    public GameModel Game { get; }

    public SolverSettings Settings { get; }

    public Domain[] Domains { get; }

    public SliceLayout Layout { get; }

    public Verifier Verifier { get; }

    /// <summary>False leaves the residual out of the history, and changes nothing else.</summary>
    public bool MeasuresResidual { get; init; } = true;

    public int PartCount => Layout.Slices.Count;

    public int PlayerCount => Game.Players.Count;

    public long WorkingBytes => Game.WorkingBytes();

    public long StateBytes(int part)
    {
        var slice = Layout.Slices[part];
        return (long)Points.BlocksFor(slice.Particles) * Points.PerBlock * Game.Players[slice.Player].Dimension * sizeof(double);
    }

    public ICoordinator CreateCoordinator() => new PaperCoordinator(this);

    public IRoundPart CreatePart(int part) => new PaperPart(this, Layout.Slices[part]);

    public IRound Open(double[] broadcast) => new PaperRound(this, broadcast);
}
