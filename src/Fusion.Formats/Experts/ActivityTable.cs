using Fusion.Characterization;

namespace Fusion.Formats;

/// <summary>Writes <c>activity.csv</c>, an object at a time.</summary>
internal sealed class ActivityTable(ResultFolder folder) : IDisposable
{
    private readonly CsvWriter _table = folder.CreateTable(
        "activity.csv",
        "time_utc,object,activity,activity_probability,bank,bank_weight,expert,expert_weight"
    );

    public void Add(string name, IEnumerable<ActivityVerdict> verdicts)
    {
        foreach (ActivityVerdict verdict in verdicts)
        {
            _table
                .Time(verdict.Time)
                .Text(name)
                .Text(verdict.Activity)
                .Number(verdict.Probability, "G6")
                .Text(verdict.Bank)
                .Number(verdict.BankWeight, "G6")
                .Text(verdict.Expert)
                .Number(verdict.ExpertWeight, "G6")
                .EndRow();
        }
    }

    public void Dispose() => _table.Dispose();
}
