using Fusion.Clouds;
using Fusion.Density;

namespace Fusion.Pipeline;

/// <summary>
/// Is shown the results as they are written, one at a time and in a fixed order, and may then add a file of its own.
/// The report is made so.
/// </summary>
internal interface IResultWatcher
{
    /// <summary>Every object comes before anything else.</summary>
    void See(ObjectOverview overview, Track track);

    void See(CalibrationState calibration);

    void See(V1.Modes modes);

    void See(Cloud cloud, CloudEstimate estimate, CloudOutlook outlook);

    void See(IReadOnlyList<Reentry> reentries);

    void See(DensityHistory history);

    void See(V1.PopulationForecast forecast);

    void See(ConjunctionResults conjunctions);

    /// <param name="announced">The events of the steps, of which the results hold only some.</param>
    void See(ResultRequest request, V1.Model model, V1.Standing standing, IEnumerable<V1.ObjectEvent> announced);

    /// <returns>The overview, with what the watcher has to add.</returns>
    RunOverview Finish(RunOverview run, IReadOnlyList<Station> stations, Earth earth, ResultFolder folder);
}
