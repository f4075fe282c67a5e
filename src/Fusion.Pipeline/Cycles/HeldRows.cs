using Waiting = Fusion.V1.Ledger.Types.Waiting;

namespace Fusion.Pipeline;

/// <summary>
/// The rules for observations that are held back: for their station, or for others to bear out their time. A settling
/// lists them as rejected, but they wait on, and leave that list if they are taken after all.
/// </summary>
internal static class HeldRows
{
    /// <summary>The most that are held. Beyond it the oldest are given up.</summary>
    public const int MostHeld = 100_000;

    /// <summary>In seconds of event time. It lets a month's observations be sent before their stations.</summary>
    private const double WaitForStation = 31 * Constants.Day;

    public static string TooFar(Observation seen, Epoch now) =>
        $"its time, {seen.Time}, is {(seen.Time - now) / Constants.Day:F0} days ahead of the other data, "
        + "and is held until more data bear it out";

    /// <summary>A far row is given up before event time could come near it in the ordinary way.</summary>
    public static bool HasExpired(Waiting row, Epoch? now, bool isFar) =>
        now - row.Since?.ToEpoch() > (isFar ? EventTime.Near : WaitForStation);

    /// <summary>How many a correction picks, but for those that the findings will count.</summary>
    public static long Count(IEnumerable<Waiting> rows, Correction correction) =>
        rows.LongCount(row =>
            Changes(row, correction, row.Observation.ToObservation())
            && !(row.Reported && correction.PicksUnread(new(row.Observation.Source, row.Observation.Line)))
        );

    /// <summary>A row after the corrections of a cycle. A restore also vouches for its time.</summary>
    public static Waiting Corrected(
        Waiting row,
        Observation seen,
        IEnumerable<(long Number, Correction Correction)> made
    )
    {
        foreach (var (number, correction) in made)
        {
            if (correction.Action == CorrectionAction.Undo && row.WithdrawnBy == correction.Undone)
            {
                row = new(row) { WithdrawnBy = 0 };
            }
            else if (Changes(row, correction, seen))
            {
                bool withdraws = correction.Action == CorrectionAction.Withdraw;
                row = new(row)
                {
                    WithdrawnBy = withdraws ? number : 0,
                    Vouched = row.Vouched || (!withdraws && row.WithdrawnBy == 0),
                };
            }
        }

        return row;
    }

    private static bool Changes(Waiting row, Correction correction, Observation seen) =>
        correction.Action switch
        {
            CorrectionAction.Withdraw => row.WithdrawnBy == 0 && correction.Picks(seen),
            CorrectionAction.Restore => (row.WithdrawnBy > 0 || row.IsFar) && correction.Picks(seen),
            _ => false,
        };
}
