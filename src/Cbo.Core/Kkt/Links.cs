namespace Cbo.Kkt;

/// <summary>An entry of the joint Jacobian that lies outside the players' own blocks.</summary>
/// <param name="Unknown">A player's unknown.</param>
/// <param name="Other">What it is linked to: a price, or a position among the tape's values.</param>
/// <param name="Slope">Where the entry's value is among the reports.</param>
internal readonly record struct Link(int Unknown, int Other, int Slope);

/// <summary>
/// All that ties the players of a <see cref="KktSystem"/> together, as flat lists that a product can run through.
/// </summary>
/// <param name="Prices">Each shared row's slope by each variable.</param>
/// <param name="Gradients">How each variable's condition changes with each input.</param>
/// <param name="Excesses">How each own row's excess does.</param>
internal sealed record Links(Link[] Prices, Link[] Gradients, Link[] Excesses)
{
    public static Links Of(KktSystem system)
    {
        List<Link> prices = [], gradients = [], excesses = [];
        for (var member = 0; member < system.Members; member++)
        {
            var conditions = system.ConditionsOf(member);
            var programs = system.ProgramsOf(member);
            var (first, report) = (system.FirstUnknownOf(member), system.ReportStartOf(member));
            for (var index = 0; index < conditions.SharedEntries; index++)
            {
                var (row, variable, _) = conditions.Jacobian[index];
                prices.Add(new(first + variable, system.PriceOf(programs, row), report + conditions.JacobianStart + index));
            }

            for (var index = 0; index < conditions.Couplings.Length && system.Rivals is not null; index++)
            {
                var (unknown, input, _) = conditions.Couplings[index];
                var link = new Link(first + unknown, programs.InputAt(input), report + conditions.CouplingStart + index);
                (unknown < conditions.Variables ? gradients : excesses).Add(link);
            }
        }

        return new Links([.. prices], [.. gradients], [.. excesses]);
    }
}
