using System.Globalization;
using System.Text.Json;

namespace Fusion.Release.Tests;

/// <summary>
/// As much of a run's results as a later release must give again. A better filter may move the numbers; a loss of data
/// takes rows away.
/// </summary>
/// <param name="Places">Of each catalogued object: x, y, z and their joint sigma, in metres.</param>
internal sealed record ResultDigest(
    long Observations,
    SortedDictionary<string, TableDigest> Tables,
    SortedDictionary<string, double[]> Places
)
{
    public static ResultDigest Of(Dictionary<string, string> files)
    {
        string[][] states = [.. Lines(files["states.csv"]).Select(line => line.Split(','))];
        return new(
            JsonDocument.Parse(files["summary.json"]).RootElement.GetProperty("observations").GetInt64(),
            new(
                files
                    .Where(file => file.Key.EndsWith(".csv", StringComparison.Ordinal))
                    .ToDictionary(
                        file => file.Key,
                        file => new TableDigest(Lines(file.Value)[0], Lines(file.Value).Length - 1)
                    )
            ),
            new(
                states
                    .Skip(1)
                    .Where(row => !row[0].Contains('-'))
                    .ToDictionary(
                        row => row[0],
                        row =>
                            new[]
                            {
                                Cell(row, "x_m"),
                                Cell(row, "y_m"),
                                Cell(row, "z_m"),
                                Math.Sqrt(Cell(row, "c11") + Cell(row, "c22") + Cell(row, "c33")),
                            }
                    )
            )
        );

        static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        double Cell(string[] row, string column) =>
            double.Parse(row[Array.IndexOf(states[0], column)], CultureInfo.InvariantCulture);
    }

    public void AssertKeptIn(ResultDigest now)
    {
        Assert.Equal(Observations, now.Observations);
        Assert.All(Tables, table =>
        {
            Assert.Empty(table.Value.Header.Split(',').Except(now.Tables[table.Key].Header.Split(',')));

            // These have a row for each input of some kind. The others hold findings, of which a few may differ.
            bool counted = table.Key is "rejected.csv" or "modes.csv";
            Assert.InRange(
                now.Tables[table.Key].Rows,
                counted ? table.Value.Rows : 0.9 * table.Value.Rows,
                counted ? table.Value.Rows : int.MaxValue
            );
        });
        Assert.All(Places, place =>
        {
            double[] was = place.Value,
                at = now.Places[place.Key];
            Assert.InRange(double.Hypot(double.Hypot(at[0] - was[0], at[1] - was[1]), at[2] - was[2]), 0, 3 * was[3]);
            Assert.InRange(at[3], was[3] / 3, 3 * was[3]);
        });
    }
}

internal sealed record TableDigest(string Header, int Rows);
