global using Fusion.Astrodynamics;
global using Fusion.Estimation;
global using Fusion.Formats;
global using Fusion.Simulation;
