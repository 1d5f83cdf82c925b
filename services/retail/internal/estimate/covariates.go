package estimate

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/internal/paneltable"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// CovariateProcess answers EstimateCovariateProcess.
func CovariateProcess(ctx context.Context, r *pb.EstimateCovariateProcessRequest) (*pb.EstimateCovariateProcessResponse, error) {
	in := new(intake.New(ctx))
	data, _, err := paneltable.Read(in, r, paneltable.CovariatesOnly)
	if err != nil {
		return nil, err
	}
	if err := budget.Add(ctx, paneltable.Bytes(data)); err != nil {
		return nil, err
	}

	moving, caveats := covariates.Moving(data)
	if moving == nil {
		return nil, fault.Invalid("covariates", "none of them both changes over time and is the same for all firms of a market, "+
			"so there is no process to estimate")
	}
	for k, variation := range data.Variations() {
		field := fmt.Sprintf("covariates[%d]", k)
		in.Warnings.NoEffect(!variation.OverTime, field, data.Covariates[k]+" never changes over time")
	}
	fitted, err := covariates.Estimate(data, moving)
	if err != nil {
		return nil, reply.Explain("", err)
	}

	reply.NoteCaveats(&in.Warnings, "", caveats)
	paneltable.NoteFewMarkets(&in.Warnings, data)
	reply.NoteCaveats(&in.Warnings, "", fitted.Caveats)
	return &pb.EstimateCovariateProcessResponse{
		Observations:   result.Count(fitted.Observations),
		SpectralRadius: result.Defined(fitted.Process.Radius()),
		Coefficients:   processRows(fitted, data.Covariates, reply.Level(r.Level)),
		Covariances:    covarianceRows(fitted.Process, data.Covariates),
		Warnings:       in.Warnings.List(),
	}, nil
}

// processRows takes the names of all the panel's covariates.
func processRows(fitted *covariates.Result, names []string, level float64) []*pb.CovariateCoefficient {
	var rows []*pb.CovariateCoefficient
	for i, equation := range fitted.Equations {
		covariate := names[fitted.Process.Covariates[i]]
		for _, p := range equation {
			lower, upper := reply.Interval(p, level)
			rows = append(rows, &pb.CovariateCoefficient{
				Covariate:     covariate,
				Name:          p.Name,
				Estimate:      p.Value,
				StandardError: result.Defined(p.StandardError),
				Lower:         lower,
				Upper:         upper,
			})
		}
	}
	return rows
}

func covarianceRows(process model.Autoregression, names []string) []*pb.CovariateCovariance {
	var rows []*pb.CovariateCovariance
	for i, covariances := range process.Covariance {
		for j, covariance := range covariances {
			rows = append(rows, &pb.CovariateCovariance{
				Covariate:      names[process.Covariates[i]],
				OtherCovariate: names[process.Covariates[j]],
				Covariance:     covariance,
			})
		}
	}
	return rows
}
