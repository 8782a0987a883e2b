#pragma once

#include <omnetpp.h>

#include <vector>

#include "contract/Scenario.h"
#include "world/Deployment.h"

namespace peco {

// The C++ side of PecoNetwork.ned. It is initialised before every module inside it.
class Network : public omnetpp::cModule {
  public:
    static Network& of(const omnetpp::cComponent& part) {
        return *omnetpp::check_and_cast<Network*>(part.getSimulation()->getSystemModule());
    }

    const Scenario& scenario() const { return settled; }
    const std::vector<Site>& sites() const { return deployed; }

    template <typename Module>
    Module& part(const char* name, int index = -1) const {
        return *omnetpp::check_and_cast<Module*>(getSubmodule(name, index));
    }

    // Where Qtenv draws a place, and how long it draws a length.
    Point toPixels(Point p) const;
    double toPixels(double lengthM) const;

  protected:
    void initialize() override;

  private:
    void equipModules();
    void warnOfProportions() const;
    void drawSubregions();

    Scenario settled;
    std::vector<Site> deployed;
};

}  // namespace peco
