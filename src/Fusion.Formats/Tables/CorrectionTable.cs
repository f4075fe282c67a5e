namespace Fusion.Formats;

internal sealed record CorrectionItem(Correction Correction) : InputItem;

/// <summary>The corrections CSV.</summary>
internal static class CorrectionTable
{
    public const string Header =
        "action,object,station,track,from_utc,to_utc,target,note,radial_m_s,along_m_s,cross_m_s,sigma_m_s,"
        + "source,line,all";

    public static bool Recognises(InputFile file) => CsvTable.HasColumns(file, "action");

    public static IEnumerable<InputItem> Read(InputFile file) =>
        CsvTable.Items(file, ["action"], observations: false, row =>
        {
            double line = row.Number("line") ?? 0;
            var correction = new Correction(Correction.ParseAction(row.Text("action")))
            {
                Object = row.Object("object"),
                Station = row.Text("station"),
                Track = row.Text("track"),
                Sent = new(
                    row.Text("source"),
                    double.IsInteger(line) && line >= 0
                        ? (long)line
                        : throw new FormatException("the line is not a line's number")
                ),
                From = row.Has("from_utc") ? row.Time("from_utc") : null,
                To = row.Has("to_utc") ? row.Time("to_utc") : null,
                Target = row.Object("target"),
                Note = row.Text("note"),
                All = row.Flag("all"),
                DeltaV = new(row.Number("radial_m_s") ?? 0, row.Number("along_m_s") ?? 0, row.Number("cross_m_s") ?? 0),
                DeltaVSigma = row.Number("sigma_m_s"),
                Origin = row.Origin,
            };
            return correction.Fault() is { } fault ? throw new FormatException(fault) : new CorrectionItem(correction);
        });

    /// <summary>It leaves the row open, for further columns.</summary>
    public static CsvWriter Write(CsvWriter csv, Correction correction)
    {
        Vector3d? burn = correction.Action == CorrectionAction.Manoeuvre ? correction.DeltaV : null;
        return csv.Text(correction.ActionName)
            .Text(correction.Object)
            .Text(correction.Station)
            .Text(correction.Track)
            .Time(correction.From)
            .Time(correction.To)
            .Text(correction.Target)
            .Text(correction.Note)
            .Number(burn?.X)
            .Number(burn?.Y)
            .Number(burn?.Z)
            .Number(correction.DeltaVSigma)
            .Text(correction.Sent.Source)
            .Number(correction.Sent.Line > 0 ? correction.Sent.Line : null)
            .Flag(correction.All);
    }
}
