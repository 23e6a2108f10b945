using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The frequency engine's elastic waves at 7 nodes an S wavelength, against analytic answers.</summary>
public class ElasticReferenceTests(ITestOutputHelper output)
{
    private readonly ElasticAnswers _answers = new(Folders.DataFile("elastic"));

    [PublicDataFact]
    [Trait("Category", "Slow")]
    public void AWholeSpaceIsWithinThreeThousandths()
    {
        foreach (ElasticAnswers.Row[] rows in _answers.Cases("whole_space", 3))
            Require(0.003, rows, _answers.WholeSpace(rows));
    }

    [PublicDataFact]
    public void LambsProblemIsWithinTwoPercent()
    {
        foreach (ElasticAnswers.Row[] rows in _answers.Cases("lamb", 5))
            Require(0.02, rows, _answers.Lamb(rows));
    }

    [PublicDataFact]
    [Trait("Category", "Slow")]
    public void SoItIsOnASlopeOf35Degrees()
    {
        foreach (ElasticAnswers.Row[] rows in _answers.Cases("lamb", 5).Where(rows => rows[0]["epsilon"] == 0))
            Require(0.02, rows, _answers.Lamb(rows, dip: 35));
    }

    [PublicDataFact]
    public void SharpLayersAreWithinOnePercent()
    {
        foreach (ElasticAnswers.Row[] rows in _answers.Cases("lamb_layered", 2))
            Require(0.01, rows, _answers.Layers(rows));
    }

    // A force on the floor sends out interface waves, so it is held to the limit of Lamb's problem.
    [PublicDataFact]
    public void AGunInWaterOverRockIsWithinThreeThousandths()
    {
        foreach (ElasticAnswers.Row[] rows in _answers.Cases("water_over_solid", 1))
        {
            foreach (var (errors, limit) in _answers.WaterOverRock(rows).Zip([0.003, 0.003, 0.003, 0.02]))
                Require(limit, rows, errors);
        }
    }

    private void Require(double limit, ElasticAnswers.Row[] rows, double[] errors)
    {
        double rms = Math.Sqrt(errors.Average(error => error * error));
        output.WriteLine($"{rows[0].Name}: {100 * rms:0.00} % RMS, and {100 * errors.Max():0.00} % at worst");
        Below(limit, rms);
    }
}
