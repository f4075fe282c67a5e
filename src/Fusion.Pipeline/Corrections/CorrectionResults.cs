namespace Fusion.Pipeline;

/// <summary><c>corrections.csv</c>: each correction that was made, and what came of it.</summary>
internal static class CorrectionResults
{
    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        V1.CorrectionBook book = await export.Node.AskStepAsync<CorrectionBook, V1.CorrectionBook>(cancel);
        if (book.Records.Count == 0)
        {
            return;
        }

        using CsvWriter csv = export.Folder.CreateTable(
            "corrections.csv",
            $"number,{CorrectionTable.Header},observations,priors,rows,objects,refusal,undone_by"
        );
        foreach (V1.CorrectionRecord record in book.Records)
        {
            CorrectionTable
                .Write(csv.Number(record.Number), record.Correction.ToCorrection())
                .Numbers(record.Observations, record.Priors, record.Rows, record.Objects.Count)
                .Text(record.Refusal)
                .Number(record.UndoneBy > 0 ? record.UndoneBy : null)
                .EndRow();
        }
    }
}
