using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>Writes a catalogue's orbits as CCSDS messages (502.0-B-3). Every prior must have a state.</summary>
internal static class PriorMessages
{
    private const int StatesAtOnce = 5000;

    /// <summary>
    /// One OPM. Fusion knows only coefficient × area / mass, which it gives as the area of one kilogram with a
    /// coefficient of 1.
    /// </summary>
    public static void WriteOpm(TextWriter writer, Prior prior)
    {
        writer.Write($"{Header("OPM", prior)}{Metadata(prior)}\nEPOCH = {Utc(prior)}\n");
        writer.Write(
            string.Concat(
                Chart
                    .Flatten(prior.State!.Value)
                    .Select((value, i) => Line(Kvn.Axes[i], value / 1e3, i < 3 ? "km" : "km/s"))
            )
        );
        writer.Write(
            (prior.Srp ?? prior.Ballistic) is null
                ? ""
                : "\nCOMMENT Only coefficient times area over mass is known\nMASS = 1.0 [kg]\n"
        );
        writer.Write(prior.Srp is null ? "" : $"{Line("SOLAR_RAD_AREA", prior.Srp, "m**2")}SOLAR_RAD_COEFF = 1.0\n");
        writer.Write(prior.Ballistic is null ? "" : $"{Line("DRAG_AREA", prior.Ballistic, "m**2")}DRAG_COEFF = 1.0\n");
        writer.Write(prior.Covariance.IsEmpty ? "" : "\nCOV_REF_FRAME = GCRF\n");
        writer.Write(
            string.Concat(
                prior.Covariance.Select((value, i) => Line(Kvn.Covariance[i].Key, value / 1e6, Kvn.Covariance[i].Unit))
            )
        );
        writer.Write(
            $"{Line("USER_DEFINED_BALLISTIC_SIGMA", prior.BallisticSigma)}"
                + $"{Line("USER_DEFINED_SRP_SIGMA", prior.SrpSigma)}"
        );
        writer.Write($"{Text("USER_DEFINED_DESIGNATOR", prior.Designator)}{Text("USER_DEFINED_CLASS", prior.Class)}");
    }

    /// <summary>
    /// OEMs, a few thousand states at a time. Each object's states among those make a segment, which goes on from the
    /// last message if that is of the same object and ends no later. A time that repeats, as at a manoeuvre, begins a
    /// segment too.
    /// </summary>
    /// <param name="begun">Told of each new message.</param>
    public static void WriteOem(TextWriter writer, IEnumerable<Prior> states, Action? begun = null)
    {
        Prior? last = null;
        IEnumerable<Prior[]> runs = states
            .Chunk(StatesAtOnce)
            .SelectMany(chunk => chunk.GroupBy(prior => prior.Object))
            .Select(run => run.OrderBy(Time).ToArray());
        foreach (Prior[] run in runs)
        {
            for (int first = 0, end = 1; end <= run.Length; end++)
            {
                if (end == run.Length || Time(run[end]) == Time(run[end - 1]))
                {
                    bool goesOn = last?.Object == run[first].Object && Time(last) <= Time(run[first]);
                    if (!goesOn)
                    {
                        begun?.Invoke();
                    }

                    writer.Write(goesOn ? "\n" : Header("OEM", run[first]));
                    WriteSegment(writer, run[first..end]);
                    last = run[end - 1];
                    first = end;
                }
            }
        }
    }

    private static void WriteSegment(TextWriter writer, Prior[] priors)
    {
        Prior[] uncertain = [.. priors.Where(prior => !prior.Covariance.IsEmpty)];
        writer.Write(
            $"META_START\n{Metadata(priors[0])}START_TIME = {Utc(priors[0])}\n"
                + $"STOP_TIME = {Utc(priors[^1])}\nMETA_STOP\n\n"
        );
        Array.ForEach(priors, prior =>
            writer.Write($"{Utc(prior)} {OemWriter.Line(Chart.Flatten(prior.State!.Value), 1e3)}\n")
        );
        writer.Write(uncertain.Length > 0 ? "\nCOVARIANCE_START\n" : "");
        foreach (Prior prior in uncertain)
        {
            writer.Write($"EPOCH = {Utc(prior)}\nCOV_REF_FRAME = GCRF\n");
            writer.Write(
                string.Concat(
                    Enumerable
                        .Range(0, 6)
                        .Select(row => $"{OemWriter.Line(prior.Covariance.Slice(row * (row + 1) / 2, row + 1), 1e6)}\n")
                )
            );
        }

        writer.Write(uncertain.Length > 0 ? "COVARIANCE_STOP\n" : "");
    }

    private static Epoch Time(Prior prior) => prior.State!.Value.Epoch;

    private static CalendarTime Utc(Prior prior) => Time(prior).In(TimeScale.Utc);

    private static string Header(string kind, Prior prior) =>
        $"CCSDS_{kind}_VERS = 3.0\nCREATION_DATE = {Utc(prior)}\nORIGINATOR = FUSION\n\n";

    private static string Metadata(Prior prior) =>
        $"{Text("OBJECT_NAME", prior.Name.Length > 0 ? prior.Name : prior.Object)}"
        + $"{Text("OBJECT_ID", prior.Object)}CENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\n";

    private static string Text(string key, string text) => text.Length > 0 ? $"{key} = {Kvn.Value(text)}\n" : "";

    private static string Line(string key, double? value, string unit = "") =>
        value is null ? "" : Invariant($"{key} = {value:E15}{(unit.Length > 0 ? $" [{unit}]" : "")}\n");
}
