using CsCheck;
using Fusion.Estimation;
using Fusion.Population;

namespace Fusion.Formats.Tests;

public class PopulationTableTests
{
    private const string Head = "year,shell_low_km,active,derelict,debris\n",
        Objects = "a_m,e,i_deg,species,bstar,launch_date\n";

    [Theory]
    [InlineData(Head + "2020,200,1,1,1\n2020,250,1,-2,1", "t.csv:3: derelict is -2, which is negative")]
    [InlineData(
        Head + "2020,200,1,1,1\n2020,250,1,1,1\n2020,350,1,1,1",
        "t.csv:4: there is a gap in the shells in 2020: none begins at 300 km"
    )]
    [InlineData(
        Head + "2020,200,1,1,1\n2020,250,1,1,1\n2021,200,1,1,1",
        "t.csv:4: there is a gap in the shells in 2021: none begins at 250 km"
    )]
    [InlineData(Head + "2020,200,1,1,1\n2020,200,1,1,1", "t.csv:3: the shell at 200 km is given twice in 2020")]
    [InlineData(Head + "2020,200,1,,1", "t.csv:2: derelict is empty")]
    [InlineData(Head + "2020.5,200,1,1,1", "t.csv:2: year is 2020.5")]
    [InlineData(Head, "t.csv: the table has no rows")]
    [InlineData(
        "shell_low_km,shell_high_km,active,derelict,debris\n200,250,1,1,1\n300,350,1,1,1",
        "t.csv:3: there is a gap in the shells: none begins at 250 km"
    )]
    [InlineData("shell_low_km,active,derelict,junk\n200,1,1,1", "t.csv:1: the table has no column debris")]
    public void Bad_counts_are_refused_with_their_line(string text, string message) =>
        Refused(message, () => CountsTable.Read(File(text)));

    [Theory]
    [InlineData("7e6,0,98,rocket,,", "t.csv:2: the species \"rocket\" is unknown")]
    [InlineData("7000,0,98,debris,,", "t.csv:2: a_m is not the size of an Earth orbit")]
    [InlineData("7e6,1,98,debris,,", "t.csv:2: e is not")]
    [InlineData("7e6,0,98,debris,,May", "t.csv:2: launch_date is \"May\"")]
    public void Bad_objects_are_refused_with_their_line(string row, string message) =>
        Refused(message, () => ResidentReader.Read(File(Objects + row), _ => { }));

    [Theory]
    [InlineData(
        "2020,1,1e-10,1e-11\n2020,3,1e-10,1e-11",
        "t.csv:3: the months must follow one another, so this row should be 2020-02"
    )]
    [InlineData("2020,1,1e-10,0", "t.csv:2: rho_300 is 0")]
    public void Bad_air_is_refused_with_its_line(string rows, string message) =>
        Refused(message, () => ScenarioTables.ReadAir(File("year,month,rho_200,rho_300\n" + rows)));

    [Fact]
    public void Launches_may_leave_shells_out_and_change_by_year()
    {
        Launches launches = ScenarioTables.ReadLaunches(
            File("year,shell_low_km,launches_per_year\n2030,550,100\n2040,1200,7"),
            Shells.Standard
        );
        Assert.Equal(
            [100, 100, 7],
            new[] { 2020, 2039, 2090 }.Select(year => launches.Rates(year, Shells.Standard).Sum())
        );
        Assert.Equal(7, launches.Rates(2040, Shells.Standard)[20]);
        Refused("t.csv:2: no shell begins at 560 km", () =>
            ScenarioTables.ReadLaunches(File("shell_low_km,launches_per_year\n560,1"), Shells.Standard)
        );
    }

    [Fact]
    public void Only_a_positive_drag_term_gives_a_ballistic_coefficient() =>
        Assert.Equal(
            [0.0127, null],
            ResidentReader
                .Read(File(Objects + "7e6,0,98,debris,0.001,\n7e6,0,98,Active,-0.001,"), _ => { })
                .Select(o => o.Ballistic is { } b ? Math.Round(b, 4) : (double?)null)
        );

    [Fact]
    public void Written_counts_read_back_with_their_covariance() =>
        Gen.Select(Gen.Double[0, 1e4].Array[12], Gen.Double[-9, 9].Array[9])
            .Holds(
                x =>
                {
                    using var scratch = new Scratch();
                    Matrix covariance = new Matrix(3, 3, x.Item2).Gram();
                    var tally = new Tally(2030, new(new(300e3, 25e3, 4), x.Item1))
                    {
                        Covariances = [.. Enumerable.Repeat(covariance, 4)],
                    };
                    using (var folder = new ResultFolder(scratch.Folder))
                    {
                        CountsTable.Write(folder, [tally, tally with { Year = 2033 }]);
                        folder.Commit();
                    }

                    Tally read = CountsTable.Read(InputFile.FromPath(scratch[CountsTable.Name])).Tallies[1];
                    Assert.Equal((2033, tally.Mean.Shells), (read.Year, read.Mean.Shells));
                    Assert.Equal(x.Item1, read.Mean.Values);
                    Assert.All(read.Covariances[3].Values.Zip(covariance.Values), pair =>
                        Assert.Equal(pair.Second, pair.First, tolerance: 1e-9)
                    );
                },
                cases: 20
            );

    [Fact]
    public void A_damaged_table_is_read_or_refused_and_nothing_else() =>
        Gen.Select(Gen.Int[0, 200], Gen.Int[0, 12], Gen.String[Gen.Char["0159,-.e\n\" x"], 0, 4])
            .Holds(
                x =>
                {
                    (string Text, Action<InputFile> Read)[] readers =
                    [
                        (Head + "2020,200,1,2,3\n2020,250,1,2,3\n2021,200,1,2,3\n2021,250,1,2,3\n", file =>
                            CountsTable.Read(file)
                        ),
                        ("year,month,rho_200,rho_300\n2020,12,1e-10,1e-11\n2021,1,1e-10,1e-11\n", file =>
                            ScenarioTables.ReadAir(file)
                        ),
                        ("shell_low_km,launches_per_year\n200,1\n250,30\n", file =>
                            ScenarioTables.ReadLaunches(file, Shells.Standard)
                        ),
                        (Objects + "7e6,0.1,98,debris,0.001,2020-01-01\n", file => ResidentReader.Read(file, _ => { })),
                    ];
                    foreach (var (text, read) in readers)
                    {
                        int at = x.Item1 % text.Length;
                        Assert.True(
                            Record.Exception(() =>
                                read(File(text[..at] + x.Item3 + text[Math.Min(text.Length, at + x.Item2)..]))
                            )
                                is null
                                    or InputException
                        );
                    }
                },
                cases: 500
            );

    private static InputFile File(string text) => InputFile.FromText("t.csv", text);

    private static void Refused(string message, Action read) =>
        Assert.StartsWith(message, Assert.Throws<InputException>(read).Message);
}
