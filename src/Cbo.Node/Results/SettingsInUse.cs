using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>Which of the solver's settings have an effect on a piece of work.</summary>
internal static class SettingsInUse
{
    public static IEnumerable<SolverSetting> ByCheck =>
        SolverSetting.All.Where(setting => setting.Name is "seed" or "prove" or "tolerance" or "time-limit");

    public static IEnumerable<SolverSetting> By(MethodKind method) =>
        SolverSetting.All.Where(setting => (setting.Method ?? method) == method);
}
