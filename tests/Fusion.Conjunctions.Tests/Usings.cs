global using Fusion.Astrodynamics;
global using Fusion.Estimation;
global using Fusion.Tracking;
