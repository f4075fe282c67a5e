using OxyPlot.Axes;

namespace Fusion.Web;

/// <summary>
/// A logarithmic axis whose ticks are powers of ten, with 2 and 5 between them if it is short. OxyPlot's own fall on
/// such numbers as 900.
/// </summary>
internal sealed class DecadeAxis : LogarithmicAxis
{
    public DecadeAxis() => PowerPadding = false;

    public override void GetTickValues(
        out IList<double> majorLabelValues,
        out IList<double> majorTickValues,
        out IList<double> minorTickValues
    )
    {
        double low = Math.Log10(ClipMinimum);
        double high = Math.Log10(ClipMaximum);
        if (high - low is not (> 0.9 and < 600))
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            return;
        }

        majorTickValues = [];
        majorLabelValues = majorTickValues;
        minorTickValues = [];
        for (double decade = Math.Floor(low); decade <= high + 1e-9; decade += Math.Ceiling((high - low) / 8))
        {
            foreach (double digit in high - low < 2.5 ? [1, 2, 5] : (double[])[1])
            {
                double place = decade + Math.Log10(digit);
                if (place > low - 1e-9 && place < high + 1e-9)
                {
                    majorTickValues.Add(Math.Clamp(digit * Math.Pow(10, decade), ClipMinimum, ClipMaximum));
                }
            }
        }
    }
}
